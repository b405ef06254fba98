// Texts that several browser tests use.

export const MP = `name Mine
thread 1 {
  store x 5;
  store y 1;
}
thread 2 {
  a := load y;
  b := load x;
}
exists (a = 1 /\\ b = 0)
`;

export const MP_DMB = MP.replace("store x 5;", "store x 5; dmb;");

/** MP with an assertion after its first store. */
export const asserting = (assertion) => MP.replace("store x 5;", `store x 5;\n  ${assertion}`);

export const SB_LITMUS = `X86 SB-of-mine
"Café: store buffering"
{ x=0; y=0; }
 P0          | P1          ;
 MOV [x],$1  | MOV [y],$1  ;
 MOV EAX,[y] | MOV EAX,[x] ;
exists (0:EAX=0 /\\ 1:EAX=0)
`;

export const SB_IN_C = `C SB-in-C
{}
P0(atomic_int* x, atomic_int* y) {
  atomic_store_explicit(x, 1, memory_order_relaxed);
  int a = atomic_load_explicit(y, memory_order_relaxed);
}
P1(atomic_int* x, atomic_int* y) {
  atomic_store_explicit(y, 1, memory_order_relaxed);
  int b = atomic_load_explicit(x, memory_order_relaxed);
}
exists (0:a=0 /\\ 1:b=0)
`;

/** Twelve unlike threads race on one location, which gives more runs than any search could visit. */
export const ENDLESS = `name Endless
${Array.from({ length: 12 }, (_, t) => {
  const round = (n) => `a := load x; store x a * ${t + 2} + ${n};`;
  return `thread ${t + 1} { ${[1, 2, 3, 4].map(round).join(" ")} }`;
}).join("\n")}
exists (x = -1)
`;

/** As deep as the limits on nesting and on expressions allow. Each browser gives its workers another stack. */
export const DEEPEST = `name Deepest
thread 1 { ${"if 1 { ".repeat(98)} a := ${Array(500).fill(1).join(" + ")} ${"} ".repeat(98)} }
exists (a = 500)
`;

const HOSTILE_WORDS = `</litflow-proof><script>window.hacked=1</script><img src=x onerror="window.hacked=1"> '&amp; \\input %`;
export const HOSTILE_NAME = `N ${HOSTILE_WORDS}`;
export const HOSTILE = `// ${HOSTILE_WORDS}\n${MP.replace("Mine", HOSTILE_NAME)}`;

/** It hands `payload` over by a flag, which line 8 stores and line 11 loads. */
export const handingOver = (store, load) => `#include <atomic>
#include <cassert>
#include <thread>
using namespace std;
int payload; atomic<int> ready;
void writer() {
  payload = 42;
  ready.store(1, memory_order_${store});
}
void reader() {
  while (!ready.load(memory_order_${load})) {}
  assert(payload == 42);
}
int main() { thread a(writer), b(reader); a.join(); b.join(); }
`;
