// claim: exists (seen[0]=0 /\ seen[1]=0)
// verdict: Never
#include "orders.h"

int want[2], seen[2];
INLINE void enter(int me) { STORE(want[me], 1, RELAXED); FENCE(SEQ_CST); seen[me] = LOAD(want[1 - me], RELAXED); }
void P0(void) { enter(0); }
void P1(void) { enter(1); }
