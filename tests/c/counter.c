// right right right
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

atomic_int count;

void *add(void *argument) {
  int amount = *(int *)argument;
  int old = atomic_load_explicit(&count, memory_order_relaxed);
  while (!atomic_compare_exchange_weak_explicit(&count, &old, old + amount, memory_order_relaxed, memory_order_relaxed))
    ;
  return NULL;
}

int main(int argc, char **argv) {
  pthread_t threads[2];
  int amounts[2] = {1, 2};
  for (int i = 0; i < 2; i++)
    if (pthread_create(&threads[i], NULL, add, &amounts[i]) != 0) return 1;
  for (int i = 0; i < 2; i++) pthread_join(threads[i], NULL);
  assert(count == 3);
  return 0;
}
