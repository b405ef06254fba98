// claim: forall (count=2)
// verdict: Always
#include "orders.h"

int first, second, spare, *tail = &spare, count;
INLINE void work(int *mine) {
  STORE(*mine, 1, RELAXED);
  FENCE(RELEASE);
  int *ahead = SWAP(tail, mine, SEQ_CST);
  while (LOAD(*ahead, ACQUIRE)) {}
  count++;
  STORE(*mine, 0, RELEASE);
}
void P0(void) { work(&first); }
void P1(void) { work(&second); }
