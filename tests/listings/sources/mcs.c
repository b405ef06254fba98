// claim: forall (count=2)
// verdict: Always
#include "orders.h"

struct node { struct node *next; int waits; } nodes[2], *tail;
int count;
INLINE void work(struct node *mine) {
  STORE(mine->waits, 1, RELAXED);
  FENCE(RELEASE);
  struct node *ahead = SWAP(tail, mine, SEQ_CST), *expected = mine, *next;
  if (ahead) {
    STORE(ahead->next, mine, RELEASE);
    while (LOAD(mine->waits, ACQUIRE)) {}
  }
  count++;
  if (CAS(tail, expected, 0)) return;
  while (!(next = LOAD(mine->next, ACQUIRE))) {}
  STORE(next->waits, 0, RELEASE);
}
void P0(void) { work(&nodes[0]); }
void P1(void) { work(&nodes[1]); }
