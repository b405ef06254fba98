#include "harness.h"

struct node { struct node *next; int item; } pool[2];
_Atomic(struct node *) top;
int item;

static void push(struct node *node, int value) {
  struct node *old;
  node->item = value;
  do {
    node->next = old = load(top, RLX);
  } while (!cas(top, old, node, RIGHT_OR(REL, RLX)));
}

static void pop(void) {
  struct node *node;
  do {
    while (!(node = load(top, ACQ))) {}
  } while (!cas(top, node, node->next, RLX));
  item = node->item;
}

static void thread(int me) { me < 3 ? push(&pool[me - 1], me) : pop(); }

int main(void) {
  run(3);
  assert((item == 1 || item == 2) && load(top, RLX) == &pool[2 - item]);
}
