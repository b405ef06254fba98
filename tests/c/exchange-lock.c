// right right right
// With no `main`, each function that nothing calls is a thread.
#include <assert.h>
#include <stdatomic.h>

atomic_int lock;
int inside;

static void work(void) {
  int expected = 0;
  while (!atomic_compare_exchange_weak_explicit(&lock, &expected, 1, memory_order_acquire, memory_order_relaxed))
    expected = 0;
  assert(inside++ == 0);
  inside--;
  atomic_store_explicit(&lock, 0, memory_order_release);
}

void left(void) { work(); }
void right(void) { work(); }
