// claim: forall (sum=0 \/ sum=1 \/ sum=4 \/ sum=5)
// verdict: Always
#include "orders.h"

struct node { struct node *next; long value; } one, other, *top;
long sum;
INLINE void push(struct node *node, long value) {
  STORE(node->value, value, RELAXED);
  struct node *seen = LOAD(top, RELAXED);
  do {
    STORE(node->next, seen, RELAXED);
    FENCE(RELEASE);
  } while (!CAS(top, seen, node));
}
void P0(void) { push(&one, 1); }
void P1(void) { push(&other, 4); }
void P2(void) {
  for (struct node *at = LOAD(top, ACQUIRE); at; at = LOAD(at->next, RELAXED)) {
    long value = LOAD(at->value, RELAXED);
    sum += value ? value : 100;
  }
}
