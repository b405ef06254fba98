// claim: exists (torn=1)
// verdict: Never
#include "orders.h"

int state, left, right, torn;
void P0(void) {
  for (int idle = 0; !CAS(state, idle, -1); idle = 0) {}
  STORE(left, 1, RELAXED);
  STORE(right, 1, RELAXED);
  STORE(state, 0, RELEASE);
}
void P1(void) {
  int seen;
  do seen = LOAD(state, RELAXED);
  while (seen < 0 || !CAS(state, seen, seen + 1));
  torn = LOAD(left, RELAXED) != LOAD(right, RELAXED);
  FETCH(sub, state, 1, RELEASE);
}
