#include "harness.h"

atomic_int ready, lock;
int object, was_built[3];

static void thread(int me) {
  int built = load(ready, RIGHT_OR(ACQ, RLX));
  if (!built) {
    while (swap(lock, 1, ACQ)) {}
    built = load(ready, RLX);
    if (!built) {
      object = 42;
      store(ready, 1, REL);
    }
    store(lock, 0, REL);
  }
  assert(object == 42);
  was_built[me] = built;
}

int main(void) {
  run(2);
  assert(was_built[1] != was_built[2]);
}
