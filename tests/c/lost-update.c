// assertion assertion assertion
#include <assert.h>
#include <stdatomic.h>
#include <threads.h>

atomic_int count;

int add(void *unused) {
  count = count + 1;
  return 0;
}

int main(void) {
  thrd_t other;
  thrd_create(&other, add, NULL);
  add(NULL);
  thrd_join(other, NULL);
  assert(count == 2);
}
