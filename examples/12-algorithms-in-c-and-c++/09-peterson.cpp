// peterson.cpp: Peterson's lock has no race on what it guards if its entry is seq_cst.
#include <atomic>
#include <cassert>
#include <thread>
using namespace std;

atomic<int> want[2], turn;
int total;

void increment(int me) {
  int rival = 1 - me;
  // All seq_cst: I ask before I look.
  want[me].store(1);
  turn.store(rival);
  while (want[rival].load() &&
         turn.load() == rival) {}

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
