// claim: exists (a=1 /\ b=1)
// verdict: Never
#include "orders.h"

int x, y;
_Bool a, b;
void P0(void) { STORE(x, 1, SEQ_CST); }
void P1(void) { STORE(y, 1, SEQ_CST); }
void P2(void) { int first = LOAD(x, SEQ_CST); a = first > LOAD(y, SEQ_CST); }
void P3(void) { int first = LOAD(y, SEQ_CST); b = first > LOAD(x, SEQ_CST); }
