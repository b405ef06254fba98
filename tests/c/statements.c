// right right right
// One thread, whose assertions also hold when a compiler builds it.
#include <assert.h>
#include <stdatomic.h>
#include <stdlib.h>

#define SIZE 3
#define SQUARE(n) ((n) * (n))
#define APPLY(f, ...) f(__VA_ARGS__)
#define BUMP(p) \
  do {          \
    ++*(p);     \
  } while (0)
#if SIZE > 2 && !defined(SMALL)
enum { FIRST = SIZE, SECOND };
#else
#error it's too small
#endif

typedef struct node {
  char tag;
  struct node *next;
  int items[2];
} node;

int table[SIZE] = {4, 5};
node last = {.tag = 'z', .items = {8, 9}}, first = {'a', &last};
_Atomic(int *) cursor = table;

static int next_number(void) {
  static int count = 10;
  return count++;
}

static void swap(int *a, int *b) {
  int kept = *a;
  *a = *b;
  *b = kept;
}

static int sign(int n) {
  if (n < 0) return -1;
  if (n == 0) return 0;
  return 1;
}

static int twice(int n) { return n += n; }

int main(void) {
  int sum = 0, kept = 2, n = 7;
  for (int i = 0; i < SIZE; i++) {
    if (table[i] == 5) continue;
    if (!table[i]) break;
    sum += table[i];
  }
  assert(sum == 4 && SECOND == 4 && APPLY(SQUARE, SQUARE(sum)) == 256);
  swap(&sum, &kept);
  BUMP(&sum);
  assert(sum == 3 && kept == 4 && twice(sum) + twice(kept) == 14 && twice(twice(1)) == 4 && n == 7);
  assert(sign(sum) - sign(-sum) + sign(table[2]) == 2 && next_number() + next_number() == 21);
  {
    int sum = 50;
    kept = sum;
  }
  assert(sum == 3 && kept == 50);
  switch (sum) {
    case 2: sum = 0;
    case 3: sum += 10;
    case 4: sum += 100; break;
    default: sum = -1;
  }
  assert(sum == 113);
  for (node *at = &first; at; at = at->next) sum += at->items[1] + (at->tag == 'z');
  assert(sum == 123 && sizeof(node) == 24 && &table[2] - table == 2);
  assert(*cursor++ == 4 && *atomic_load(&cursor) == 5);
  node *made = calloc(1, sizeof *made);
  made->next = &first;
  assert(made->next->next->items[0] == 8 && made->tag == 0);
  int *alias = &n;
again:
  if (--*alias > 5) goto again;
  do n--; while (n > 3 && sum);
  assert(n == 3);
}
