// right right right
// Guards, a thread on a member function, and work that is done once.
#include <atomic>
#include <cassert>
#include <mutex>
#include <thread>

class Spinlock {
  int word = 0;

 public:
  void lock() {
    while (std::atomic_ref<int>(word).exchange(1, std::memory_order_acquire)) {}
  }
  void unlock() { set(0, std::memory_order_release); }
  void set(int value, std::memory_order order) { std::atomic_ref<int>(word).store(value, order); }
};

std::once_flag once;
int table;
thread_local int own;

struct Worker {
  Spinlock spinlock;
  std::mutex mutex;
  int spun = 0, locked = 0;

  void run(int amount) {
    std::call_once(once, [] { table++; });
    assert(table == 1 && own++ == 0);
    {
      std::lock_guard guard(spinlock);
      spun += amount;
    }
    std::unique_lock<std::mutex> guard(mutex, std::defer_lock);
    guard.lock();
    locked += amount;
  }
};

int main() {
  Worker worker;
  std::thread threads[2];
  for (int i = 0; i < 2; i++) threads[i] = std::thread(&Worker::run, &worker, i + 1);
  for (auto &thread : threads) thread.join();
  assert(worker.spun == 3 && worker.locked == 3);
}
