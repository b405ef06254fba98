// Two threads add one 30 times each.
#include <atomic>
#include <cassert>
#include <thread>

std::atomic<int> total;

void add() {
  for (int i = 0; i < 30; i++) total.fetch_add(1, std::memory_order_relaxed);
}

int main() {
  std::thread a(add), b(add);
  a.join();
  b.join();
  assert(total == 60);
}
