// As much of <thread> as the gallery needs. GenMC has none.
#include <pthread.h>

namespace std {
class thread {
  pthread_t handle;
  void (*alone)() = nullptr;
  void (*with_number)(int) = nullptr;
  int number = 0;

  static void *start(void *started) {
    thread *self = static_cast<thread *>(started);
    self->alone ? self->alone() : self->with_number(self->number);
    return nullptr;
  }

public:
  thread(void (*function)()) : alone(function) { pthread_create(&handle, nullptr, start, this); }
  thread(void (*function)(int), int number) : with_number(function), number(number) {
    pthread_create(&handle, nullptr, start, this);
  }
  void join() { pthread_join(handle, nullptr); }
};
}
