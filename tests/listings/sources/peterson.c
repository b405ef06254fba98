// claim: forall (count=2)
// verdict: Always
#include "orders.h"

int want[2], turn, count;
INLINE void work(int me) {
  STORE(want[me], 1, SEQ_CST);
  STORE(turn, 1 - me, SEQ_CST);
  while (LOAD(want[1 - me], SEQ_CST) && LOAD(turn, SEQ_CST) != me) {}
  count++;
  STORE(want[me], 0, RELEASE);
}
void P0(void) { work(0); }
void P1(void) { work(1); }
