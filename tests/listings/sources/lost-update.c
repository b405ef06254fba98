// claim: exists (count=11)
// verdict: Sometimes
#include "orders.h"

volatile int count = 10;
void P0(void) { count++; }
void P1(void) { count++; }
