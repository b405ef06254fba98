// double-checked.cpp: Double-checked locking builds its object once, and using it is no race.
#include <atomic>
#include <cassert>
#include <thread>
using namespace std;

atomic<int> ready, held;
int object, builds;

void use() {
  // Acquire: this may skip the lock.
  if (!ready.load(memory_order_acquire)) {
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
