// Twelve equal threads add one.
#include <atomic>
#include <cassert>
#include <thread>
#include <vector>

std::atomic<int> total;

void add() { total++; }

int main() {
  std::vector<std::thread> threads;
  for (int i = 0; i < 12; i++) threads.emplace_back(add);
  for (auto &thread : threads) thread.join();
  assert(total == 12);
}
