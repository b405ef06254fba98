// right right right
atomic_t references = ATOMIC_INIT(2), alone;
DEFINE_SPINLOCK(lock);
int data, freed, guarded;

static void put(void) {
  if (atomic_dec_and_test(&references)) {
    BUG_ON(READ_ONCE(data) != 1);
    smp_store_release(&freed, 1);
  }
  spin_lock(&lock);
  WARN_ON(guarded++);
  guarded--;
  spin_unlock(&lock);
}

void writer(void) {
  WRITE_ONCE(data, 1);
  put();
  smp_cond_load_acquire(&freed, VAL == 1);
  BUG_ON(atomic_inc_not_zero(&references));
}

void other(void) {
  int old = 5;
  put();
  atomic_add(7, &alone);
  BUG_ON(atomic_fetch_andnot(2, &alone) != 7 || atomic_sub_return(1, &alone) != 4);
  BUG_ON(atomic_try_cmpxchg(&alone, &old, 0) || old != 4 || atomic_fetch_add_unless(&alone, 2, 9) != 4);
  BUG_ON(!atomic_add_negative(-7, &alone) || atomic_cmpxchg(&alone, -1, 3) != -1 || atomic_xchg(&alone, 0) != 3);
}
