// claim: forall (sum=12)
// verdict: Always
#include "orders.h"

int slots[2], claimed, sum;
INLINE void add(int value) { STORE(slots[FETCH(add, claimed, 1, RELAXED)], value, RELEASE); }
void P0(void) { add(5); }
void P1(void) { add(7); }
void P2(void) {
  for (int at = 0, value; at < 2; at++) {
    while (!(value = LOAD(slots[at], ACQUIRE))) {}
    sum += value;
  }
}
