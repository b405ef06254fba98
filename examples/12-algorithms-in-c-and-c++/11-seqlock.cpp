// seqlock.cpp: A seqlock's reader never returns half of an update. Its data must be atomic, as it is read while it may be written.
#include <atomic>
#include <cassert>
#include <thread>
using namespace std;

atomic<int> version, low, high;

void writer() {
  version.store(1, memory_order_relaxed);
  // Odd before the data changes.
  atomic_thread_fence(memory_order_release);
  low.store(7, memory_order_relaxed);
  high.store(7, memory_order_relaxed);
  // Release: even only after the data.
  version.store(2, memory_order_release);
}

void reader() {
  int before, after, a, b;
  do {
    // Acquire: the version, then the data.
    before = version.load(memory_order_acquire);
    a = low.load(memory_order_relaxed);
    b = high.load(memory_order_relaxed);
    // The data, then the version again.
    atomic_thread_fence(memory_order_acquire);
    after = version.load(memory_order_relaxed);
  } while (before % 2 || after != before);
  assert(a == b);
}

int main() {
  thread a(writer), b(reader);
  a.join();
  b.join();
}
