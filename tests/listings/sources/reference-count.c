// claim: forall (freed=1 /\ sum=3)
// verdict: Always
#include "orders.h"

unsigned references = 2;
int left, right, sum, freed;
INLINE void drop(void) {
  if (FETCH(sub, references, 1, RELEASE) != 1) return;
  FENCE(ACQUIRE);
  sum = LOAD(left, RELAXED) + LOAD(right, RELAXED);
  freed++;
}
void P0(void) { STORE(left, 1, RELAXED); drop(); }
void P1(void) { STORE(right, 2, RELAXED); drop(); }
