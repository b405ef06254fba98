#include "harness.h"

atomic_int tail, busy[3];
int count;

static void thread(int me) {
  for (int node = me, round = 0; round < 2; round++) {
    store(busy[node], 1, RLX);
    int ahead = swap(tail, node, ACQ_REL);
    while (load(busy[ahead], ACQ)) {}
    count++;
    store(busy[node], 0, REL);
    node = RIGHT_OR(ahead, node);
  }
}

int main(void) {
  run(2);
  assert(count == 4);
}
