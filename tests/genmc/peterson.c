#include "harness.h"

atomic_int want[3], turn;
int count;

static void thread(int me) {
  store(want[me], 1, RIGHT_OR(SC, REL));
  store(turn, 3 - me, RIGHT_OR(SC, REL));
  while (load(want[3 - me], RIGHT_OR(SC, ACQ)) & (load(turn, RIGHT_OR(SC, ACQ)) != me)) {}
  count++;
  store(want[me], 0, REL);
}

int main(void) {
  run(2);
  assert(count == 2);
}
