// claim: exists (a=0 /\ b=0)
// verdict: Sometimes
#include "orders.h"

short x, y, a, b;
void P0(void) { STORE(x, -1, RELAXED); a = LOAD(y, RELAXED); }
void P1(void) { STORE(y, -1, RELAXED); b = LOAD(x, RELAXED); }
