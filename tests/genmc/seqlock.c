#include "harness.h"

atomic_int version, left, right;
int a, b;

static void write_both(void) {
  store(version, 1, RLX);
  fence(REL);
  store(left, 7, RLX);
  store(right, 7, RLX);
  store(version, 2, REL);
}

static void read_both(void) {
  int before, first, second;
  do {
    while ((before = load(version, ACQ)) & 1) {}
    first = load(left, RLX);
    second = load(right, RLX);
    RIGHT_OR(fence(ACQ), );
  } while (load(version, RIGHT_OR(RLX, ACQ)) != before);
  a = first;
  b = second;
}

static void thread(int me) { me == 1 ? write_both() : read_both(); }

int main(void) {
  run(2);
  assert(a == b);
}
