// claim: exists (seen=1 /\ got=0)
// verdict: Sometimes; Never on X86_64
#include "orders.h"

int data, flag, seen, got;
void P0(void) { STORE(data, 7, RELAXED); FENCE(RELEASE); STORE(flag, 1, RELAXED); }
void P1(void) { seen = LOAD(flag, RELAXED); got = LOAD(data, RELAXED); }
