// claim: exists (got!=-5000000000)
// verdict: Never
#include "orders.h"

long data, got;
_Bool flag;
void P0(void) { data = -5000000000; STORE(flag, 1, RELEASE); }
void P1(void) { while (!LOAD(flag, ACQUIRE)) {} got = data; }
