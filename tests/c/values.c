// right right right
// Structures as values, and pointers of every kind. One thread, whose assertions also hold when a compiler builds it.
#include <assert.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

typedef struct { int x, y; } point;
struct shape {
  point corners[2];
  union { long size; void *owner; };
};
typedef int (*operation)(int, int);

static int add(int a, int b) { return a + b; }
static int subtract(int a, int b) { return a - b; }
static const operation operations[] = {add, &subtract};
static _Thread_local int own = 3;
int grid[2][3] = {1, 2, 3, {[1] = 5}};

static point moved(point p, int by) {
  p.x += by;
  return p;
}

static int days(int month) {
  switch (month) {
    default:
      if (month > 12) {
        case 0: return 0;
      }
      return 31;
    case 2: return 28;
  }
}

int main(void) {
  point a = {1, 2}, b = moved(a, 10);
  struct shape shape = {.corners = {a, {.y = 7}}}, copy;
  shape.size = 9;
  copy = shape;
  shape.corners[0] = (point){5, 6};
  assert(a.x == 1 && b.x == 11 && moved(b, 1).x == 12 && copy.corners[0].y == 2 && copy.corners[1].x == 0);
  assert(copy.size == 9 && shape.corners[0].x == 5 && offsetof(struct shape, owner) == 16);
  assert(operations[0](2, 3) == 5 && (*operations[1])(2, 3) == -1 && sizeof operations == 16 && own++ == 3 && own == 4);
  int (*row)[3] = grid + 1;
  assert((*row)[1] == 5 && row[-1][2] == 3 && grid[1][2] == 0 && sizeof('a') == 4 && sizeof(a.x < 1) == 4);

  point *pair = malloc(2 * sizeof *pair);
  memset(pair, 0, 2 * sizeof *pair);
  memcpy(pair + 1, &b, sizeof b);
  uintptr_t tagged = (uintptr_t)pair | 1;
  assert((tagged & 1) == 1 && ((point *)(tagged & ~(uintptr_t)1))[1].x == 11 && pair->y == 0);
  point *whole = (point *)((char *)&pair[1].y - offsetof(point, y));
  assert(whole == &pair[1]);
  free(pair);
  char word[] = "a\n";
  assert(sizeof word == 3 && word[1] == 10 && days(2) + days(0) + days(1) + days(13) == 59);
  exit(0);
  assert(0);
}
