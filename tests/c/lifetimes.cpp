// right right right
// When objects are made, copied and destroyed. One thread, whose assertions also hold when a compiler builds it.
#include <cassert>
#include <utility>

long trace;
void note(int digit) { trace = trace * 10 + digit; }
bool was(long expected) {
  bool is_same = trace == expected;
  trace = 0;
  return is_same;
}

struct Noisy {
  int id;
  Noisy(int id);
  Noisy(const Noisy &other) : id(other.id) { note(8); }
  Noisy(Noisy &&other) : id(other.id) { note(9); }
  Noisy &operator=(const Noisy &other) {
    note(7);
    id = other.id;
    return *this;
  }
  ~Noisy();
  int get() const { return id; }
};
Noisy::Noisy(int id) : id(id) {}
Noisy::~Noisy() { note(id); }

struct Both {
  Noisy first{1}, second = 2;
};

Noisy make(int id) { return Noisy(id); }
int by_value(Noisy copy) { return copy.id; }
Noisy passed_on(Noisy copy) { return copy; }

Noisy named() {
  Noisy only(3);
  only.id++;
  return only;
}

int leave(int how) {
  Noisy outer(1);
  for (int i = 0; i < 2; i++) {
    Noisy inner(2);
    if (how == 0) continue;
    if (how == 1) break;
    if (how == 2) goto out;
    return inner.id;
  }
  note(3);
out:
  return 0;
}

int main() {
  { Noisy a(1), b(2), row[2] = {3, 4}; }
  assert(was(4321));
  make(1).get(), note(2);
  assert(was(21));
  {
    const Noisy &kept = make(1);
    const int &member = make(2).id;
    note(kept.id + member);
  }
  assert(was(321));
  int no = 0;
  no && make(1).get();
  no || make(2).get();
  no ? make(3).get() : make(4).get();
  assert(was(24));
  {
    Noisy a = make(1);
    by_value(a);
    by_value(std::move(a));
    passed_on(2);
  }
  assert(was(81919221));
  {
    Both a;
    Both b = a;
    b = a;
    Both c = std::move(a);
  }
  assert(was(887799212121));
  assert(named().id == 4);
  assert(was(4));
  leave(0);
  assert(was(2231));
  leave(1);
  assert(was(231));
  leave(2);
  assert(was(21) && leave(3) == 2 && was(21));
  Noisy *made = new Noisy(5);
  delete made;
  if (Noisy guard(6); guard.id == 0) note(1); else note(2);
  assert(was(526));
  delete[] new Noisy[2]{1, 2};
  static Noisy last(3);
  assert(was(21));
}
