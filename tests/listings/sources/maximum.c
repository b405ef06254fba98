// claim: forall (most=3)
// verdict: Always
#include "orders.h"

int most = -9;
INLINE void raise_to(int value) {
  int seen = LOAD(most, RELAXED);
  while (seen < value && !CAS(most, seen, value)) {}
}
void P0(void) { raise_to(-2); }
void P1(void) { raise_to(3); }
void P2(void) { raise_to(1); }
