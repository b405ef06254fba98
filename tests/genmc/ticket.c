#include "harness.h"

atomic_int next, serving;
int count;

static void thread(int me) {
  int ticket = fetch_add(next, 1, RLX);
  while (load(serving, ACQ) != ticket) {}
  int seen = count++;
  store(serving, ticket + 1, RIGHT_OR(REL, RLX));
  assert(seen == ticket);
}

int main(void) {
  run(3);
  assert(count == 3);
}
