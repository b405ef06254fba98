// peterson-weak-acquire.cpp: With releases and acquires, Peterson's lock lets both threads in, and the count has a race: a thread looks before its own stores are visible.
#include <atomic>
#include <cassert>
#include <thread>
using namespace std;

atomic<int> want[2], turn;
int total;

void increment(int me) {
  int rival = 1 - me;
  // Mistake: an acquire does not wait
  // for an earlier release.
  want[me].store(1, memory_order_release);
  turn.store(rival, memory_order_release);
  while (want[rival].load(memory_order_acquire) &&
         turn.load(memory_order_acquire) == rival) {}

  total++;

  // Release: finish before unlocking.
  want[me].store(0, memory_order_release);
}

int main() {
  thread a(increment, 0), b(increment, 1);
  a.join();
  b.join();
  assert(total == 2);
}
