// claim: forall (digits=123)
// verdict: Always
#include "orders.h"

int slots[2], digits;
unsigned head, tail;
void P0(void) {
  for (unsigned at = 0; at < 3; at++) {
    while (at - LOAD(tail, ACQUIRE) == 2) {}
    slots[at % 2] = at + 1;
    STORE(head, at + 1, RELEASE);
  }
}
void P1(void) {
  for (unsigned at = 0; at < 3; at++) {
    while (LOAD(head, ACQUIRE) == at) {}
    digits = 10 * digits + slots[at % 2];
    STORE(tail, at + 1, RELEASE);
  }
}
