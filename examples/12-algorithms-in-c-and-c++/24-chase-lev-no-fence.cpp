// chase-lev-no-fence.cpp: Without the owner's fence a job can be given out twice, and the assertion fails: the owner sees an old top while the thief sees an old bottom.
#include <atomic>
#include <cassert>
#include <thread>
using namespace std;

atomic<int> jobs[2], bottom, top;
int taken, stolen;

void push(int job) {
  int b = bottom.load(memory_order_relaxed);
  jobs[b].store(job, memory_order_relaxed);
  // Release: the job, then its bottom.
  bottom.store(b + 1, memory_order_release);
}

int take() {
  int b = bottom.load(memory_order_relaxed) - 1;
  // Release: for when more jobs are pushed.
  bottom.store(b, memory_order_release);
  // Mistake: there is no fence here.
  int t = top.load(memory_order_relaxed);
  int job = jobs[b].load(memory_order_relaxed);
  if (t < b) return job;
  // The last job: race the thief.
  if (t > b || !top.compare_exchange_strong(t, t + 1))
    job = 0;
  bottom.store(b + 1, memory_order_relaxed);
  return job;
}

int steal() {
  int t = top.load(memory_order_relaxed);
  // Pairs with the owner's fence.
  atomic_thread_fence(memory_order_seq_cst);
  // Acquire: the bottom, then the job.
  if (t >= bottom.load(memory_order_acquire)) return 0;
  int job = jobs[t].load(memory_order_relaxed);
  return top.compare_exchange_strong(t, t + 1) ? job : 0;
}

void owner() {
  push(2);
  taken = take();
}

void thief() {
  stolen = steal();
  stolen += steal();
}

int main() {
  push(1);
  thread a(owner), b(thief);
  a.join();
  b.join();
  assert(taken + stolen == 3);
}
