// ttas.cpp: A test-and-test-and-set lock has no race on what it guards. It waits with relaxed loads, and exchanges only when the lock looks free.
#include <atomic>
#include <cassert>
#include <thread>
using namespace std;

atomic<int> held;
int total;

void increment() {
  do {
    // A mere hint, so it needs no order.
    while (held.load(memory_order_relaxed)) {}
    // Acquire: work only after winning.
  } while (held.exchange(1, memory_order_acquire));

  total++;

  // Release: finish before unlocking.
  held.store(0, memory_order_release);
}

int main() {
  thread a(increment), b(increment);
  a.join();
  b.join();
  assert(total == 2);
}
