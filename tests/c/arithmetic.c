// right right right
// One thread, whose assertions also hold when a compiler builds it. The globals keep constants from being folded.
#include <assert.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

int minus_seven = -7, largest = 2147483647;
unsigned zero;
size_t wide = -1;
unsigned char byte = 250;
atomic_uint counter;
_Atomic int8_t tiny = 127;
atomic_bool flag;

int main(void) {
  int a = minus_seven;
  assert(a / 2 == -3 && a % 2 == -1 && a >> 1 == -4);
  assert(a > 0u && !(a > 0L) && (unsigned)a >> 28 == 15);
  assert(zero - 1 == 4294967295u && (long)(zero - 1) > 0 && -1 == zero - 1);
  assert(wide > 1 && wide % 10 == 5 && wide / 10 == 1844674407370955161 && wide % 8 == 7 && wide >> 63 == 1);
  assert(largest + 1L == 2147483648 && (int)(largest + 1u) < 0 && 0x80000000 > 0 && 010 == 8);
  byte += 10;
  assert(byte == 4 && ~byte == -5 && (signed char)(byte + 124) == -128 && (bool)byte == 1);
  assert(atomic_fetch_sub(&counter, 1) == 0 && counter == 4294967295u && ++counter == 0);
  assert(tiny++ == 127 && tiny == -128);
  assert((counter |= 6) == 6 && (counter &= 3) == 2 && (counter ^= 3) == 1);
  assert(!atomic_exchange(&flag, 256) && flag == 1);
  int i = 5, j = i++, k = --i;
  assert(i == 5 && j == 5 && k == 5 && (i <<= 2, i) == 20);
  assert((a < 0 ? a : 0u) > 7 && (1 ? -1 : 0u) > 0 && (a || zero / zero) == 1 && sizeof(long) == 8 && 'a' == 97);
  unsigned expected = 7;
  assert(!atomic_compare_exchange_strong(&counter, &expected, 9) && expected == 1);
  assert(atomic_compare_exchange_strong(&counter, &expected, 9) && expected == 1 && counter == 9);
  assert(__atomic_add_fetch(&zero, 2, __ATOMIC_RELAXED) == 2 && __sync_val_compare_and_swap(&zero, 2, 3) == 2);
  assert(__sync_sub_and_fetch(&zero, 4) == 4294967295u);
}
