// claim: exists (got=0)
// verdict: Never
#include "orders.h"

struct pair { int left, right; } old = {1, 1}, fresh;
struct pair *current = &old;
int got;
void P0(void) { STORE(fresh.right, 2, RELAXED); STORE(current, &fresh, RELEASE); }
void P1(void) { struct pair *seen = LOAD(current, RELAXED); got = LOAD(seen->right, RELAXED); }
