// claim: exists (torn=1)
// verdict: Never
#include "orders.h"

unsigned version;
int left, right, torn;
void P0(void) {
  STORE(version, 1, RELAXED);
  FENCE(RELEASE);
  STORE(left, 4, RELAXED);
  STORE(right, 4, RELAXED);
  STORE(version, 2, RELEASE);
}
void P1(void) {
  unsigned before;
  int a, b;
  do {
    before = LOAD(version, ACQUIRE);
    a = LOAD(left, RELAXED);
    b = LOAD(right, RELAXED);
    FENCE(ACQUIRE);
  } while (before & 1 || before != LOAD(version, RELAXED));
  torn = a != b;
}
