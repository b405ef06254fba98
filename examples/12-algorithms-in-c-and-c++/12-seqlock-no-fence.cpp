// seqlock-no-fence.cpp: With an acquire in place of its fence, the reader can return half of an update, and the assertion fails: it checks the version before it has read the data.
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
    // Mistake: an acquire holds back what
    // follows it, not what came before.
    after = version.load(memory_order_acquire);
  } while (before % 2 || after != before);
  assert(a == b);
}

int main() {
  thread a(writer), b(reader);
  a.join();
  b.join();
}
