#include "harness.h"

atomic_int lock;
int count;

static void thread(int me) {
  do {
    while (load(lock, RIGHT_OR(RLX, ACQ))) {}
  } while (swap(lock, 1, RIGHT_OR(ACQ, RLX)));
  count++;
  store(lock, 0, REL);
}

int main(void) {
  run(2);
  assert(count == 2);
}
