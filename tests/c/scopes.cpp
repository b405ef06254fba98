// right right right
// What a name means. One thread, whose assertions also hold when a compiler builds it.
#include <algorithm>
#include <array>
#include <cassert>
#include <cstddef>
#include <cstdint>

int n = 1;
namespace outer {
int n = 2;
namespace inner {
int n = 3;
struct Key { int v; };
int open(Key key) { return key.v + n + outer::n + ::n; }
}  // namespace inner
}  // namespace outer
namespace outer::inner { int again() { return n; } }
namespace { int hidden = 4; }

int pick(int) { return 1; }
int pick(long) { return 2; }
int pick(bool) { return 3; }
int pick(const char *) { return 4; }
int pick(int *, int extra = n) { return 4 + extra; }
int early() { return pick('a'); }
int pick(char) { return 6; }
int kind(int &) { return 1; }
int kind(const int &) { return 2; }
int kind(int &&) { return 3; }

class Counter {
 public:
  static constexpr int step = 2;
  static int made;
  enum Mode { slow, fast = 5 };
  using Count = unsigned char;
  Counter() : Counter(250) {}
  explicit Counter(Count count) : count(count) { made++; }
  Counter &bump() {
    count += twice();
    return *this;
  }
  int which() { return 1; }
  int which() const { return 2; }
  int operator()(int by) const { return count + by; }
  Count get() const;

 private:
  static int twice() { return 2 * step; }
  Count count;
};
int Counter::made = 10;
Counter::Count Counter::get() const { return count; }

enum class Colour : uint8_t { red = 1, green };
struct Padded { char c; alignas(16) int x; long y[2]; };
auto doubled(int v) { return 2L * v; }
int apply(int (*f)(int), int v) { return f(v); }

int main() {
  assert(open(outer::inner::Key{1}) == 7 && outer::inner::again() == 3 && hidden == 4);
  {
    using outer::n;
    assert(n == 2);
  }
  short s = 0;
  const int fixed = 1;
  assert(pick(s) == 1 && pick(1L) == 2 && pick(s < 1) == 3 && pick("a") == 4 && pick(&n) == 5);
  assert(early() == 1 && pick('a') == 6 && pick(Counter::fast) == 1);
  assert(kind(n) == 1 && kind(fixed) == 2 && kind(n + 1) == 3 && kind(s) == 3);
  Counter counter;
  const Counter &view = counter;
  assert(counter.bump().bump().get() == 2 && Counter::made == 11 && counter.which() == 1 && view.which() == 2);
  assert(counter(1) == 3 && sizeof(Colour) == 1 && static_cast<int>(Colour::green) == 2 && sizeof(doubled(1)) == 8);
  assert(sizeof(Padded) == 48 && offsetof(Padded, y[1]) == 32 && alignof(Padded) == 16);

  int a = 1, b = 2;
  auto copy = [=]() mutable { return ++a + b; };
  auto shared = [&, b] { return [&] { return a += b; }(); };
  auto own = [c = a + 10, &d = b] { return d += c; };
  assert(copy() == 4 && copy() == 5 && a == 1 && shared() == 3 && own() == 13 && b == 13);
  assert(apply([](int v) { return v + 1; }, 1) == 2 && apply(pick, 0) == 1);
  const int &least = std::min(a, b);
  a = 4;
  assert(least == 4 && std::max(a, 7) == 7);
  std::array<int, 3> row = {1, 2, 3};
  int *heap = new int[3]{4, 5};
  int sum = 0;
  for (int &cell : row) cell *= 2;
  for (auto cell : row) {
    if (cell == 4) continue;
    sum += cell;
  }
  assert(sum == 8 && row.size() == 3 && heap[1] + heap[2] == 5);
  delete[] heap;
}
