// right right right
// A lock of one's own, as a class, and threads from a vector.
#include <atomic>
#include <cassert>
#include <iostream>
#include <thread>
#include <vector>

class Spinlock {
 public:
  Spinlock() = default;
  Spinlock(const Spinlock &) = delete;
  void lock() noexcept {
    while (held_.exchange(true, std::memory_order_acquire))
      while (held_.load(std::memory_order::relaxed)) std::this_thread::yield();
  }
  void unlock() noexcept { this->held_.store(false, std::memory_order_release); }

 private:
  std::atomic<bool> held_{false};
};

struct Account {
  explicit Account(int opening) : balance(opening) { balance += bonus; }
  int balance, bonus = 1;
};

int main() {
  constexpr int threads = 2;
  Spinlock lock;
  Account account(99);
  std::vector<std::thread> all;
  for (int i = 1; i <= threads; ++i)
    all.emplace_back([&, i] {
      lock.lock();
      account.balance += i;
      lock.unlock();
    });
  for (auto &thread : all) thread.join();
  std::cout << "balance: " << account.balance << std::endl;
  assert(account.balance == 103);
}
