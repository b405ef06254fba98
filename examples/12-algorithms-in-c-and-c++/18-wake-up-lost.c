// wake-up-lost.c: Without the worker's fence a wake-up can be lost: neither side sees the other's store, and the worker can hang.
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

atomic_int asleep, queue, bell;
int job;

void *work(void *unused) {
  atomic_store_explicit(&asleep, 1, memory_order_relaxed);
  // Mistake: there is no fence here.
  job = atomic_load_explicit(&queue, memory_order_relaxed);
  if (job) return 0;
  // Acquire: wake, then look again.
  while (!atomic_load_explicit(&bell, memory_order_acquire)) {}
  job = atomic_load_explicit(&queue, memory_order_relaxed);
  return 0;
}

void *post(void *unused) {
  atomic_store_explicit(&queue, 7, memory_order_relaxed);
  // Post the job before looking.
  atomic_thread_fence(memory_order_seq_cst);
  if (atomic_load_explicit(&asleep, memory_order_relaxed))
    atomic_store_explicit(&bell, 1, memory_order_relaxed);
  return 0;
}

int main(void) {
  pthread_t threads[2];
  pthread_create(&threads[0], 0, work, 0);
  pthread_create(&threads[1], 0, post, 0);
  for (int i = 0; i < 2; i++)
    pthread_join(threads[i], 0);
  assert(job == 7);
}
