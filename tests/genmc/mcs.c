#include "harness.h"

atomic_int tail, next[4], blocked[4];
int count;

static void thread(int me) {
  store(next[me], 0, RLX);
  int ahead = swap(tail, me, ACQ_REL);
  if (ahead) {
    store(blocked[me], 1, RLX);
    store(next[ahead], me, RIGHT_OR(REL, RLX));
    while (load(blocked[me], ACQ)) {}
  }
  count++;
  int behind = load(next[me], ACQ);
  if (!behind && !cas(tail, me, 0, REL)) {
    while (!(behind = load(next[me], ACQ))) {}
  }
  if (behind) store(blocked[behind], 0, REL);
}

int main(void) {
  run(3);
  assert(count == 3 && load(tail, RLX) == 0);
}
