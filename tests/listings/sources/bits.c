// claim: forall (bits=0x10d /\ (won[0]=1 /\ won[1]=0 \/ won[0]=0 /\ won[1]=1))
// verdict: Always
#include "orders.h"

unsigned long bits = 3;
int won[2];
void P0(void) { won[0] = !(FETCH(or, bits, 256, RELAXED) & 256); FETCH(and, bits, ~2UL, RELAXED); }
void P1(void) { won[1] = !(FETCH(or, bits, 256, RELAXED) & 256); FETCH(xor, bits, 12, RELAXED); }
