#include "harness.h"

atomic_int head, tail;
int slot[2], digits;

static void produce(void) {
  for (int sent = 0; sent < 3; sent++) {
    while (sent - load(tail, ACQ) == 2) {}
    slot[sent % 2] = sent + 1;
    store(head, sent + 1, REL);
  }
}

static void consume(void) {
  for (int taken = 0; taken < 3; taken++) {
    while (load(head, ACQ) == taken) {}
    int item = slot[taken % 2];
    store(tail, taken + 1, RIGHT_OR(REL, RLX));
    digits = 10 * digits + item;
  }
}

static void thread(int me) { me == 1 ? produce() : consume(); }

int main(void) {
  run(2);
  assert(digits == 123);
}
