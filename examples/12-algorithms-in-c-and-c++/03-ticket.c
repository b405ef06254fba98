// ticket.c: A ticket lock has no race on what it guards, and serves the threads in the order of their tickets.
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

atomic_int next, serving;
int count;

void *increment(void *unused) {
  // A ticket only has to be unique.
  int ticket = atomic_fetch_add_explicit(
      &next, 1, memory_order_relaxed);
  // Acquire: work only in my turn.
  while (ticket != atomic_load_explicit(
      &serving, memory_order_acquire)) {}

  int seen = count++;

  // Release: finish before the next turn.
  atomic_store_explicit(&serving,
      ticket + 1, memory_order_release);
  // I saw the work of all before me.
  assert(seen == ticket);
  return 0;
}

int main(void) {
  pthread_t threads[3];
  pthread_create(&threads[0], 0, increment, 0);
  pthread_create(&threads[1], 0, increment, 0);
  pthread_create(&threads[2], 0, increment, 0);
  for (int i = 0; i < 3; i++)
    pthread_join(threads[i], 0);
  assert(count == 3);
}
