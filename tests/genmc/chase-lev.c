#include "harness.h"

atomic_int deque[2] = {1}, bottom = 1, top;
int taken, stolen;

static void push_and_take(void) {
  store(deque[1], 2, RLX);
  store(bottom, 2, REL);

  int b = 1;
  store(bottom, b, RLX);
  RIGHT_OR(fence(SC), );
  int t = load(top, RLX);
  if (t <= b) taken = load(deque[b], RLX);
  if (t == b && !cas(top, t, t + 1, RLX)) taken = 0;
  if (t >= b) store(bottom, b + 1, RLX);
}

static void steal_twice(void) {
  for (int tries = 0; tries < 2; tries++) {
    int t = load(top, RLX);
    fence(SC);
    if (t < load(bottom, ACQ)) {
      int job = load(deque[t], RLX);
      if (cas(top, t, t + 1, REL)) stolen = 10 * stolen + job;
    }
  }
}

static void thread(int me) { me == 1 ? push_and_take() : steal_twice(); }

int main(void) {
  run(2);
  assert((stolen == 1 && taken == 2) || (stolen == 12 && taken == 0));
}
