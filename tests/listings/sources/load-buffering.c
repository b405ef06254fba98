// claim: exists (a=1 /\ b=1)
// verdict: Sometimes; Never on X86_64
#include "orders.h"

int x, y, a, b;
void P0(void) { a = LOAD(x, RELAXED); STORE(y, 1, RELAXED); }
void P1(void) { b = LOAD(y, RELAXED); STORE(x, 1, RELAXED); }
