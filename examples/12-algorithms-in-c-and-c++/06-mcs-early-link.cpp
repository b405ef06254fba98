// mcs-early-link.cpp: If a relaxed store links the node in, a thread can hang: the lock is handed over before the node is ready, and the thread's own late store blocks it again.
#include <atomic>
#include <cassert>
#include <thread>
using namespace std;

struct Node {
  atomic<Node *> behind;
  atomic<int> blocked;
};
Node nodes[3];
atomic<Node *> tail;
int total;

void enter(Node *me) {
  me->behind.store(nullptr, memory_order_relaxed);
  // Release: clear the link before it is used.
  // Acquire: this may take a free lock.
  Node *ahead = tail.exchange(me, memory_order_acq_rel);
  if (!ahead) return;
  me->blocked.store(1, memory_order_relaxed);
  // Mistake: this is no release.
  ahead->behind.store(me, memory_order_relaxed);
  // Acquire: work after the hand-over.
  while (me->blocked.load(memory_order_acquire)) {}
}

void leave(Node *me) {
  Node *last = me, *behind;
  // Release: finish before unlocking.
  if (tail.compare_exchange_strong(last, nullptr,
      memory_order_release, memory_order_relaxed))
    return;
  // Acquire: hand over after it has blocked.
  do behind = me->behind.load(memory_order_acquire);
  while (!behind);
  // Release: finish before handing over.
  behind->blocked.store(0, memory_order_release);
}

void increment(int me) {
  enter(&nodes[me]);
  total++;
  leave(&nodes[me]);
}

int main() {
  thread a(increment, 0), b(increment, 1), c(increment, 2);
  a.join();
  b.join();
  c.join();
  assert(total == 3 && !tail.load());
}
