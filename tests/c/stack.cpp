// right right right
// Treiber's stack, whose nodes have members of two sizes.
#include <atomic>
#include <cassert>

struct Node {
  int value;
  Node *next;
  Node(int value) : value(value), next(nullptr) {}
};

std::atomic<Node *> head{nullptr};

void push(int value) {
  auto *node = new Node(value);
  node->next = head.load(std::memory_order_relaxed);
  while (!head.compare_exchange_weak(node->next, node, std::memory_order_release, std::memory_order_relaxed)) {}
}

void one() { push(1); }
void two() { push(2); }

void look() {
  Node *top = head.load(std::memory_order_acquire);
  if (top && top->next) assert(top->value + top->next->value == 3);
}
