// right right right
// What comes before a thread's start, and what it does before it is joined, is seen with no order of the text's own.
#include <atomic>
#include <cassert>
#include <mutex>
#include <thread>

std::mutex mutex;
int first, second, total;

void add(int &to, int amount) {
  std::lock_guard<std::mutex> guard(mutex);
  if (amount == 0) return;
  to += amount;
}

int main() {
  std::thread early([] { first = 1; });
  early.join();
  second = first + 1;
  {
    std::jthread a(add, std::ref(total), second), b(add, std::ref(total), 0), c([] { add(total, second); });
  }
  assert(total == 4);
}
