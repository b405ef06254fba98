// clh-keeps-its-node.cpp: A thread that uses its own node again can hang, whatever the orders: the node is busy again before the thread behind has seen it idle.
#include <atomic>
#include <cassert>
#include <thread>
using namespace std;

// The queue starts with node 0, idle.
atomic<int> busy[3], tail;
int total;

void increment_twice(int node) {
  for (int turn = 0; turn < 2; turn++) {
    busy[node].store(1, memory_order_relaxed);
    // Release: be busy before queueing.
    // Acquire: see the one ahead as busy.
    int ahead = tail.exchange(node, memory_order_acq_rel);
    // Acquire: work only in my turn.
    while (busy[ahead].load(memory_order_acquire)) {}

    total++;

    // Release: finish before unlocking.
    busy[node].store(0, memory_order_release);
    // Mistake: node = ahead is missing.
  }
}

int main() {
  thread a(increment_twice, 1), b(increment_twice, 2);
  a.join();
  b.join();
  assert(total == 4);
}
