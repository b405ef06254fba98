// Each line of output ends with a semicolon, and is compared with what GCC makes of it.
#define EMPTY
#define SAME(a) a
#define GLUE(a, b) a ## b
#define JOIN(a, b) GLUE(a, b)
#define THREE(a, b, c) <a ## b ## c>
#define QUOTE(a) #a
#define SHOW(a) QUOTE(a)
#define SIZE 8
GLUE(slot, SIZE) JOIN(slot, SIZE) GLUE(SI, ZE) GLUE(1, u) GLUE(<, <=) GLUE(x, 1_y);
GLUE(, a) GLUE(a, ) GLUE(,) GLUE(a b, c d);
THREE(a, b, c) THREE(, b, c) THREE(a, , c) THREE(a, b, ) THREE(, , c) THREE(, ,);
QUOTE(SIZE) SHOW(SIZE) QUOTE() QUOTE(  a  +b /* gone */ c ) QUOTE("a\n" '\'' b);
SHOW(SAME(a)SAME(b) SAME( c ));
#define WHOLE x ## y
WHOLE;

// Scanning again.
#define self self + 1
#define ping pong!
#define pong ping?
self ping pong SAME(self) SAME(SAME(ping));
#define CALL SAME
CALL(1) CALL CALL(2) SAME(SAME)(3) SAME(CALL)(4);
#define twice(a) a * again
#define again(a) twice(a)
twice(2)(9);
#define OPEN SAME(OPEN
OPEN );
#define LATER(f) f EMPTY
#define ONE() 1
LATER(ONE)() SAME(LATER(ONE)());
#define PARENS ()
ONE PARENS SAME(ONE PARENS);
#define APPLY(f, a) f(a)
APPLY(SAME, APPLY(SAME, 5)) APPLY(QUOTE, SIZE);
#define sel sel
#define f_ GLUE(f, _)
f_ GLUE(sel, f);
#define SPACED (a)
#define SPLIT\
(a) <a>
SPACED SPLIT(1) SAME
  (
  (a, b));
#define DROP(a)
DROP(GLUE(+, -)) QUOTE(SAME(1, 2));

// Variable arguments.
#define ALL(...) <__VA_ARGS__> #__VA_ARGS__
#define LOG(f, ...) log(f, ## __VA_ARGS__)
#define BARE(...) log(0, ## __VA_ARGS__)
#define NAMED(f, rest...) log(f, ##rest)
#define OPT(f, ...) log(f __VA_OPT__(, (SIZE)) __VA_ARGS__)
#define TAIL(a, ...) a ## __VA_OPT__(_more) #__VA_OPT__(a b)
#define FOURTH(a, b, c, d, ...) d
#define COUNT(...) FOURTH(__VA_ARGS__, 3, 2, 1, 0)
ALL() ALL(1) ALL(1,2, (3, 4));
LOG(1) LOG(1,) LOG(1, SIZE, 3) BARE() BARE(1);
NAMED(1) NAMED(1, 2, 3);
OPT(1) OPT(1, EMPTY) OPT(1, 2);
TAIL(x) TAIL(x, 1);
COUNT(a) COUNT(a, b) JOIN(op, COUNT(a, b, c));

// The compiler's own.
#define HERE __LINE__
__LINE__ HERE SAME(__LINE__) JOIN(guard, __LINE__);
__COUNTER__ JOIN(v, __COUNTER__) DROP(__COUNTER__) __COUNTER__;
#define BOTH(a) a a
BOTH(__COUNTER__);
__STDC__ __SIZEOF_POINTER__ __CHAR_UNSIGNED__;

// Tests.
#if -1 < 0u || -1 > 0 || 0xffffffff + 1 != 0x100000000 || 18446744073709551615 < 0
no;
#elif (1 ? -1 : 0u) > 0 && -7 / 2 == -3 && -7 % 2 == -1 && -8 >> 1u == -4 && (1 << 62) > 0
yes 1;
#else
no;
#endif
#if 1 + 2 * 3 == 7 && (1 | 2 ^ 3 & 4) == 3 && 1 < 2 == 1 && 8 - 4 - 2 == 2 && ~0 == -1 && !!5 == +1
yes 2;
#endif
#if 0 && 1 / 0 || 1 ? 1 : 1 % 0
yes 3;
#endif
#if defined SIZE && defined(SAME) && !defined(nothing) && nothing == 0 && SAME(SIZE) == 010 && !SAME
yes 4;
#endif
#if 'a' == 97 && '\n' == 10 && '\377' == 255 && '\x41' == 0b1000001
yes 5;
#endif
#if 0
#if 1 / 0
#error unseen
#else
no;
#endif
#nonsense
#elif 1
yes 6;
#elif 1 / 0
#endif
#
#undef SIZE
#ifndef SIZE
SIZE;
#endif
#if defined __GNUC__ && __GNUC__ >= 4 && __STDC_VERSION__ >= 201112L && !defined __cplusplus && !defined _WIN32
yes 7;
#endif
#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ && __ATOMIC_SEQ_CST == 5
yes 8;
#endif
