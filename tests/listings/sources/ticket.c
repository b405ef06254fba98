// claim: forall (count=3)
// verdict: Always
#include "orders.h"

struct { unsigned next, owner; } lock = {-1, -1};
int count;
INLINE void work(void) {
  unsigned mine = FETCH(add, lock.next, 1, RELAXED);
  while (LOAD(lock.owner, ACQUIRE) != mine) {}
  count++;
  STORE(lock.owner, mine + 1, RELEASE);
}
void P0(void) { work(); }
void P1(void) { work(); }
void P2(void) { work(); }
