// ttas-early-acquire.cpp: With the acquire on the test and not on the exchange, the count has a race: a whole turn of the other thread fits between the two.
#include <atomic>
#include <cassert>
#include <thread>
using namespace std;

atomic<int> held;
int total;

void increment() {
  do {
    // Mistake: the acquire is here, but it
    // is the exchange that takes the lock.
    while (held.load(memory_order_acquire)) {}
  } while (held.exchange(1, memory_order_relaxed));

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
