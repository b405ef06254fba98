#include "harness.h"

atomic_int asleep, queue, bell;
int job;

static void work(void) {
  store(asleep, 1, RLX);
  RIGHT_OR(fence(SC), );
  job = load(queue, RLX);
  if (!job) {
    while (!load(bell, ACQ)) {}
    job = load(queue, RLX);
  }
}

static void post(void) {
  store(queue, 7, RLX);
  fence(SC);
  if (load(asleep, RLX)) store(bell, 1, RLX);
}

static void thread(int me) { me == 1 ? work() : post(); }

int main(void) {
  run(2);
  assert(job == 7);
}
