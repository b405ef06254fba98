// claim: forall (count=2)
// verdict: Always
#include "orders.h"

int lock, count;
INLINE void work(void) {
  while (SWAP(lock, 1, SEQ_CST)) while (LOAD(lock, RELAXED)) {}
  count++;
  STORE(lock, 0, RELEASE);
}
void P0(void) { work(); }
void P1(void) { work(); }
