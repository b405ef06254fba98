// claim: exists (count=1)
// verdict: Sometimes; Never on X86_64
#include "orders.h"

int lock;
volatile int count;
INLINE void work(void) {
  while (SWAP(lock, 1, RELAXED)) {}
  count++;
  STORE(*(volatile int *)&lock, 0, RELAXED);
}
void P0(void) { work(); }
void P1(void) { work(); }
