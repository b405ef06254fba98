// claim: forall (wide=-3 /\ narrow=65533 /\ less=2 /\ shifted=536870911 /\ picked=253)
// verdict: Always
#include "orders.h"

volatile signed char small = -3;
volatile unsigned large = -3;
long wide, shifted;
unsigned short narrow;
volatile int less, picked;
void P0(void) {
  wide = small;
  narrow = small;
  less = (small < 0) + (large > 5) + ((int)large > 5);
  shifted = large >> 3;
  picked = small & 4 ? (unsigned char)small : -small;
}
