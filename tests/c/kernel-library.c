// right right right
// The kernel's atomics, on one thread, with the results that Documentation/atomic_t.txt gives them.
atomic_t v = ATOMIC_INIT(5);
int word;

void P0(void) {
  atomic_add(3, &v);
  atomic_dec(&v);
  assert(atomic_read(&v) == 7 && atomic_sub_return(2, &v) == 5 && atomic_fetch_add(4, &v) == 5);
  assert(atomic_fetch_andnot(1, &v) == 9 && atomic_fetch_or_relaxed(3, &v) == 8 && atomic_inc_return(&v) == 12);
  assert(!atomic_sub_and_test(11, &v) && atomic_dec_and_test(&v) && atomic_add_negative(-1, &v));
  assert(atomic_xchg(&v, 2) == -1 && atomic_cmpxchg(&v, 1, 6) == 2 && atomic_cmpxchg(&v, 2, 6) == 2);
  assert(!atomic_add_unless(&v, 1, 6) && atomic_add_unless(&v, 2, 1) && atomic_fetch_add_unless(&v, 1, 0) == 8);
  int old = 0;
  assert(!atomic_try_cmpxchg(&v, &old, 1) && old == 9 && atomic_try_cmpxchg(&v, &old, 0));
  assert(!atomic_inc_not_zero(&v));
  atomic_set(&v, 1);
  assert(atomic_inc_not_zero(&v) && atomic_read_acquire(&v) == 2);
  smp_store_mb(word, 3);
  assert(xchg(&word, 4) == 3 && cmpxchg(&word, 4, 5) == 4 && smp_cond_load_acquire(&word, VAL > 4) == 5);
}
