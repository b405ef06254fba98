// Twenty items pass through a ring of four slots.
#include <atomic>
#include <cassert>
#include <thread>

std::atomic<unsigned> head, tail;
int slots[4];

bool push(int item) {
  unsigned at = tail.load(std::memory_order_relaxed);
  if (at - head.load(std::memory_order_acquire) == 4) return false;
  slots[at % 4] = item;
  tail.store(at + 1, std::memory_order_release);
  return true;
}

bool pop(int &item) {
  unsigned at = head.load(std::memory_order_relaxed);
  if (at == tail.load(std::memory_order_acquire)) return false;
  item = slots[at % 4];
  head.store(at + 1, std::memory_order_release);
  return true;
}

void produce() {
  for (int i = 1; i <= 20; i++)
    while (!push(i)) {}
}

void consume() {
  for (int i = 1; i <= 20; i++) {
    int item;
    while (!pop(item)) {}
    assert(item == i);
  }
}

int main() {
  std::thread producer(produce), consumer(consume);
  producer.join();
  consumer.join();
}
