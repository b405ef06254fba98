// barrier.c: No thread passes this barrier before the other's work is done, so reading that work is no race. The last to arrive flips the sense.
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

atomic_int arrived, sense;
int done[2][2];

void meet(int opened) {
  // Release my work; acquire the rest.
  if (atomic_fetch_add_explicit(
      &arrived, 1, memory_order_acq_rel) == 1) {
    atomic_store_explicit(
        &arrived, 0, memory_order_relaxed);
    // Release: reset before opening.
    atomic_store_explicit(
        &sense, opened, memory_order_release);
  } else {
    // Acquire: go on once it is open.
    while (opened != atomic_load_explicit(
        &sense, memory_order_acquire)) {}
  }
}

void *work(void *number) {
  long me = (long)number;
  for (int phase = 0; phase < 2; phase++) {
    done[phase][me] = 1;
    meet(1 - phase);
    assert(done[phase][1 - me]);
  }
  return 0;
}

int main(void) {
  pthread_t threads[2];
  pthread_create(&threads[0], 0, work, (void *)0);
  pthread_create(&threads[1], 0, work, (void *)1);
  for (int i = 0; i < 2; i++)
    pthread_join(threads[i], 0);
  assert(arrived == 0);
}
