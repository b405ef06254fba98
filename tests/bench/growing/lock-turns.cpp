// Two threads take a spinlock 10 times each.
#include <atomic>
#include <cassert>
#include <thread>

std::atomic<bool> held;
int total;

void add() {
  for (int i = 0; i < 10; i++) {
    while (held.exchange(true, std::memory_order_acquire)) {}
    total++;
    held.store(false, std::memory_order_release);
  }
}

int main() {
  std::thread a(add), b(add);
  a.join();
  b.join();
  assert(total == 20);
}
