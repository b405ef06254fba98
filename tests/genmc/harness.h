// Each file here is the gallery's algorithm of the same name, in C11. With -DMISTAKE it is the version beside it.

#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

#ifdef MISTAKE
#define RIGHT_OR(right, wrong) wrong
#else
#define RIGHT_OR(right, wrong) right
#endif

#define RLX memory_order_relaxed
#define ACQ memory_order_acquire
#define REL memory_order_release
#define ACQ_REL memory_order_acq_rel
#define SC memory_order_seq_cst

#define load(x, order) atomic_load_explicit(&(x), order)
#define store(x, value, order) atomic_store_explicit(&(x), value, order)
#define swap(x, value, order) atomic_exchange_explicit(&(x), value, order)
#define fetch_add(x, value, order) atomic_fetch_add_explicit(&(x), value, order)
#define fence(order) atomic_thread_fence(order)
// Whether it succeeded. Unlike C's own, it leaves `old` alone.
#define cas(x, old, new, order) \
  ({ __typeof__(old) expected = (old); atomic_compare_exchange_strong_explicit(&(x), &expected, new, order, RLX); })

static void thread(int me);

static void *start(void *me) {
  thread((int)(long)me);
  return 0;
}

// Runs threads 1 to `count`, at most 3, to their ends.
static void run(long count) {
  pthread_t threads[3];
  for (long i = 0; i < count; i++) pthread_create(&threads[i], 0, start, (void *)(i + 1));
  for (long i = 0; i < count; i++) pthread_join(threads[i], 0);
}
