// ring-buffer-early-free.cpp: If a relaxed store frees the slot, the slot has a race: the producer may overwrite it before the consumer has read it.
#include <atomic>
#include <cassert>
#include <thread>
using namespace std;

atomic<int> head, tail;
int slot[2];

void produce() {
  for (int sent = 0; sent < 3; sent++) {
    // Acquire: fill only a freed slot.
    while (sent - tail.load(memory_order_acquire) == 2) {}
    slot[sent % 2] = sent + 1;
    // Release: fill before offering.
    head.store(sent + 1, memory_order_release);
  }
}

void consume() {
  for (int taken = 0; taken < 3; taken++) {
    // Acquire: read only a filled slot.
    while (head.load(memory_order_acquire) == taken) {}
    int item = slot[taken % 2];
    // Mistake: this is no release.
    tail.store(taken + 1, memory_order_relaxed);
    assert(item == taken + 1);
  }
}

int main() {
  thread a(produce), b(consume);
  a.join();
  b.join();
}
