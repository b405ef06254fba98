#include "harness.h"

atomic_int arrived, sense, work[3];

static void thread(int me) {
  for (int round = 1; round <= 2; round++) {
    store(work[me], round, RLX);
    if (fetch_add(arrived, 1, ACQ_REL) == 1) {
      RIGHT_OR(store(arrived, 0, RLX), );
      store(sense, round % 2, REL);
      RIGHT_OR(, store(arrived, 0, RLX));
    } else {
      while (load(sense, ACQ) != round % 2) {}
    }
    assert(load(work[3 - me], RLX) >= round);
  }
}

int main(void) {
  run(2);
  assert(load(arrived, RLX) == 0);
}
