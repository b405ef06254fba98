// treiber-no-release.cpp: If a relaxed compare-exchange pushes the node, the node has a race: a thread can pop it before it is filled.
#include <atomic>
#include <cassert>
#include <thread>
using namespace std;

struct Node {
  Node *below;
  int item;
};
Node pool[2];
atomic<Node *> top;
int popped;

void push(int item) {
  Node *node = &pool[item - 1];
  node->item = item;
  node->below = top.load(memory_order_relaxed);
  // Mistake: this is no release.
  while (!top.compare_exchange_weak(node->below, node,
      memory_order_relaxed, memory_order_relaxed)) {}
}

// It pops as soon as there is an item.
void pop() {
  Node *node;
  // Acquire: read only a filled node.
  do node = top.load(memory_order_acquire);
  while (!node || !top.compare_exchange_weak(
      node, node->below, memory_order_relaxed));
  popped = node->item;
}

int main() {
  thread a(push, 1), b(push, 2), c(pop);
  a.join();
  b.join();
  c.join();
  // The other item is still on the stack.
  assert(popped + top.load()->item == 3);
}
