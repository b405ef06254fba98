// assertion assertion right
#include <atomic>
#include <cassert>
#include <thread>
using namespace std;

int main() {
  atomic<bool> ready{false};
  int data = 0;
  thread writer([&]() {
    data = 42;
    ready.store(true, memory_order_relaxed);
  });
  auto reader = thread([&] {
    while (!ready.load(memory_order_acquire)) {}
    assert(data == 42 && "the flag comes after the data");
  });
  writer.join();
  reader.join();
  return 0;
}
