// Short names for the compilers' atomics. Each program states its claim, and the verdict that its listings must give.
#define RELAXED __ATOMIC_RELAXED
#define ACQUIRE __ATOMIC_ACQUIRE
#define RELEASE __ATOMIC_RELEASE
#define SEQ_CST __ATOMIC_SEQ_CST

#define LOAD(place, order) __atomic_load_n(&(place), order)
#define STORE(place, value, order) __atomic_store_n(&(place), value, order)
#define SWAP(place, value, order) __atomic_exchange_n(&(place), value, order)
#define FETCH(op, place, value, order) __atomic_fetch_##op(&(place), value, order)
#define CAS(place, expected, value) __atomic_compare_exchange_n(&(place), &(expected), value, 0, SEQ_CST, SEQ_CST)
#define FENCE(order) __atomic_thread_fence(order)

#define INLINE static inline __attribute__((always_inline))
