// double-checked-no-acquire.cpp: If the first check is relaxed, the object has a race: a thread that skips the lock is not ordered after the one that built it.
#include <atomic>
#include <cassert>
#include <thread>
using namespace std;

atomic<int> ready, held;
int object, builds;

void use() {
  // Mistake: this is no acquire, and a
  // branch synchronises nothing.
  if (!ready.load(memory_order_relaxed)) {
    // Acquire: look again once inside.
    while (held.exchange(1, memory_order_acquire)) {}
    if (!ready.load(memory_order_relaxed)) {
      object = 42;
      builds++;
      // Release: build before saying so.
      ready.store(1, memory_order_release);
    }
    // Release: finish before unlocking.
    held.store(0, memory_order_release);
  }
  assert(object == 42);
}

int main() {
  thread a(use), b(use);
  a.join();
  b.join();
  assert(builds == 1);
}
