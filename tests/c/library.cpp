// right right right
// Each function of the libraries, on one thread. Built with a C++20 compiler, it runs without a failure too.
#include <atomic>
#include <cassert>

std::atomic<int> x;
std::atomic<unsigned char> small;
std::atomic_flag flag;
int cells[4], plain;
std::atomic<int *> pointer;

void members() {
  x.store(6);
  assert(x.exchange(7) == 6 && x.fetch_add(3) == 7 && x.fetch_sub(4) == 10 && x.load() == 6);
  assert(x.fetch_or(3) == 6 && x.fetch_and(13) == 7 && x.fetch_xor(6) == 5 && x == 3);
  assert(x++ == 3 && ++x == 5 && x-- == 5 && --x == 3 && (x += 4) == 7 && (x ^= 2) == 5 && (x = 9) == 9);
  int expected = 8;
  assert(!x.compare_exchange_strong(expected, 2) && expected == 9);
  assert(x.compare_exchange_strong(expected, 2, std::memory_order_acq_rel, std::memory_order_acquire) && x == 2);
  assert(small.fetch_sub(1) == 0 && small == 255 && ++small == 0);
  assert(!flag.test_and_set() && flag.test_and_set() && flag.test());
  flag.clear();
  assert(!flag.test());
  pointer = cells;
  assert(pointer.fetch_add(2) == cells && --pointer == cells + 1);
}

void functions() {
  std::atomic_store_explicit(&x, 4, std::memory_order_release);
  assert(std::atomic_fetch_add(&x, 2) == 4 && std::atomic_fetch_sub_explicit(&x, 1, std::memory_order_relaxed) == 6);
  assert(std::atomic_exchange(&x, 12) == 5 && std::atomic_fetch_and(&x, 6) == 12 && std::atomic_load(&x) == 4);
  int expected = 3;
  assert(!std::atomic_compare_exchange_strong(&x, &expected, 8) && expected == 4);
  assert(std::atomic_compare_exchange_strong_explicit(&x, &expected, 8, std::memory_order_acquire, std::memory_order_relaxed));
  assert(x == 8);
}

void built_in() {
  __atomic_store_n(&plain, 5, __ATOMIC_RELEASE);
  assert(__atomic_exchange_n(&plain, 6, __ATOMIC_ACQUIRE) == 5 && __atomic_load_n(&plain, __ATOMIC_SEQ_CST) == 6);
  assert(__atomic_fetch_sub(&plain, 2, __ATOMIC_RELAXED) == 6 && __atomic_sub_fetch(&plain, 1, __ATOMIC_RELAXED) == 3);
  assert(__atomic_or_fetch(&plain, 4, __ATOMIC_RELAXED) == 7 && __atomic_fetch_xor(&plain, 1, __ATOMIC_RELAXED) == 7);
  int expected = 1;
  assert(!__atomic_compare_exchange_n(&plain, &expected, 9, false, __ATOMIC_ACQUIRE, __ATOMIC_RELAXED) && expected == 6);
  assert(__atomic_compare_exchange_n(&plain, &expected, 9, false, __ATOMIC_ACQUIRE, __ATOMIC_RELAXED) && plain == 9);
  assert(__sync_fetch_and_add(&plain, 2) == 9 && __sync_sub_and_fetch(&plain, 3) == 8);
  assert(__sync_val_compare_and_swap(&plain, 7, 1) == 8 && __sync_bool_compare_and_swap(&plain, 8, 2) && plain == 2);
  assert(__sync_lock_test_and_set(&plain, 3) == 2 && plain == 3);
  __sync_lock_release(&plain);
  assert(plain == 0);
}

int main() {
  members();
  functions();
  built_in();
}
