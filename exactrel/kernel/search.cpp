#include "search.hpp"

#include <mutex>
#include <system_error>
#include <thread>

namespace exactrel {
double T[16]={0.3,1,0,0,0,4,1,0.5};std::array<float,512> weight_of;
static int tuned=[]{for(int i=0;i<16;i++){char n[8];sprintf(n,"T%d",i);if(auto v=getenv(n))T[i]=atof(v);}
for(int i=0;i<512;i++)weight_of[i]=std::max(1e-30,pow(T[0],i));return 0;}();
namespace {

struct Stopped {};
constexpr std::uint32_t SETTLED = UINT32_MAX;
// Solving a family this small costs less than keeping bounds on it.
#define SMALL_FAMILY T[5]

bool claim(Gate& gate) {
  std::uint32_t open = OPEN;
  return __atomic_compare_exchange_n(&gate.kind, &open, CLAIMED, false, __ATOMIC_ACQUIRE,
                                     __ATOMIC_RELAXED);
}

double round_down(double x) { return std::max(0.0, x * (1 - 0x1p-50) - 1e-300); }
double round_up(double x) { return std::min(1.0, x * (1 + 0x1p-50) + 1e-300); }

Search::Bounds combine(std::uint32_t kind, Search::Bounds c, Search::Bounds high, Search::Bounds low) {
  if (kind == ADDITION)
    return {round_down(low[0] - round_up((1 - c[0]) * high[1])),
            round_up(low[1] - round_down((1 - c[1]) * high[0]))};
  auto at = [&](int end, int side) { return c[end] * low[side] + (1 - c[end]) * high[side]; };
  return {round_down(std::min(at(0, 0), at(1, 0))), round_up(std::max(at(0, 1), at(1, 1)))};
}

}  // namespace

Search::Search(const Family& family, Rule rule, int threads, std::size_t max_bytes,
               std::function<void()> check)
    : store_(family.bits(), max_bytes),
      firsts_(family.firsts.begin(), family.firsts.end()),
      pulse_(check) {
  // Only the calling thread may call back into Python; the others just watch for the end.
  for (int thread = 0; thread < threads; ++thread)
    workers_.emplace_back(store_, firsts_, rule, Pulse([this, check, thread] {
                          if (stopping_) throw Stopped{};
                          if (!thread) check();
                        }));
  root_ = plant(family);
}

// Takes out shared bits and independent parts while the sets are still sparse, so that long
// chains and many small parts cost linear time.
Ref Search::plant(const Family& family) {
  if (!family.size()) return NEVER;
  Worker& worker = workers_[0];
  std::vector<char> taken(family.bits());
  place_.assign(family.bits(), -1);
  std::vector<int> all(family.size()), leader(family.bits()), holders(family.bits());
  std::iota(all.begin(), all.end(), 0);
  for (int set : all)
    if (!family.tops_of(set).size) return ALWAYS;
  if (family.bits() <= 1024) return plant_dense(family, all, taken);

  auto join = [&](Gate gate) { return store_.add(worker.lease, gate); };
  auto find = [&](int bit) {
    while (leader[bit] != bit) bit = leader[bit] = leader[leader[bit]];
    return bit;
  };
  Ref root = join({});
  std::vector<std::pair<Ref, std::vector<int>>> pending{{root, all}};
  while (!pending.empty()) {
    auto [gate, sets] = std::move(pending.back());
    pending.pop_back();
    auto each_free_bit = [&](int set, auto visit) {
      pulse_(family.tops_of(set).size);
      family.each_bit(set, [&](int bit) { if (!taken[bit]) visit(bit); });
    };
    for (int set : sets) each_free_bit(set, [&](int bit) { leader[bit] = bit, holders[bit] = 0; });
    for (int set : sets) each_free_bit(set, [&](int bit) { ++holders[bit]; });
    Ref shared = ALWAYS, some = sets.size() == 1 ? ALWAYS : NEVER;
    each_free_bit(sets[0], [&](int bit) {
      if (std::size_t(holders[bit]) < sets.size()) return;
      taken[bit] = true, shared = join({CHOICE, FIRST_BIT + bit, shared, NEVER});
    });
    std::vector<std::pair<int, int>> by_part;
    for (int set : sets) {
      int first = -1;
      each_free_bit(set, [&](int bit) { leader[find(bit)] = find(first < 0 ? first = bit : first); });
      if (first >= 0) by_part.push_back({first, set});
    }
    for (auto& [bit, set] : by_part) bit = find(bit);
    std::sort(by_part.begin(), by_part.end());
    for (std::size_t i = 0; i < by_part.size();) {
      std::vector<int> part;
      for (int bit = by_part[i].first; i < by_part.size() && by_part[i].first == bit; ++i)
        part.push_back(by_part[i].second);
      bool whole = part.size() == sets.size();
      Ref either = whole ? plant_dense(family, part, taken) : join({});
      if (!whole) pending.push_back({either, std::move(part)});
      some = join({CHOICE, either, ALWAYS, some});
    }
    store_[gate] = {CHOICE, shared, some, NEVER};
  }
  return root;
}

Ref Search::plant_dense(const Family& family, const std::vector<int>& sets,
                        const std::vector<char>& taken) {
  std::vector<std::uint32_t> used;
  for (int set : sets)
    family.each_bit(set, [&](int bit) {
      if (place_[bit] < 0 && !taken[bit]) place_[bit] = 0, used.push_back(bit);
    });
  std::sort(used.begin(), used.end());
  for (std::size_t i = 0; i < used.size(); ++i) place_[used[i]] = i;
  // Each thread's buffers may come to hold several copies of the largest family.
  store_.charge(store_.record_bytes(sets.size(), used.size()) * 6);
  while (store_.crowded()) store_.grow(pulse_);
  return with_best_instructions([&](auto isa) {
    Step<decltype(isa), 0> step(workers_[0], sets.size(), used.size());
    std::copy(used.begin(), used.end(), step.numbers());
    for (std::size_t i = 0; i < sets.size(); ++i) {
      pulse_(used.size());
      Word* dense = step.set(i);
      std::fill_n(dense, (used.size() + 63) / 64, 0);
      family.each_bit(sets[i], [&](int bit) {
        if (!taken[bit]) dense[place_[bit] / 64] |= Word(1) << place_[bit] % 64;
      });
    }
    return step.adopt();
  });
}

// Runs task(worker, item, stack) on all threads until the work, and all that it pushes, is done
// or the time is up. A thread keeps its own stack and gives from it only when another is idle.
template <class Task>
void Search::drain(std::vector<Ref> work, double seconds, Task task) {
  using Clock = std::chrono::steady_clock;
  const auto start = Clock::now();
  auto late = [&] { return std::chrono::duration<double>(Clock::now() - start).count() > seconds; };
  std::mutex lock;
  std::exception_ptr failure;
  alignas(64) std::atomic<int> idle, offered;
  alignas(64) std::atomic<bool> paused;
  int running = 0;

  auto serve = [&](Worker& worker, auto&& recruit) {
    std::vector<Ref> stack;
    try {
      for (std::size_t done = 1; !paused.load(std::memory_order_relaxed); ++done) {
        if (stack.empty()) {
          std::unique_lock held(lock);
          for (++idle; work.empty(); held.lock()) {
            if (idle == running) return;
            held.unlock();
            while (!offered && idle < int(workers_.size()) && !paused && !(worker.pulse.beat(), 0)) {
              std::this_thread::yield();
              if (++done % 64 == 0) break;
            }
            if (paused) return;
          }
          std::size_t share = work.size() / (8 * workers_.size()) + 1;
          stack.assign(work.end() - share, work.end());
          work.resize(work.size() - share);
          --idle, offered = !work.empty();
        } else if (stack.size() > 1 && idle.load(std::memory_order_relaxed) && !offered) {
          std::lock_guard held(lock);
          work.insert(work.end(), stack.begin(), stack.begin() + stack.size() / 2);
          stack.erase(stack.begin(), stack.begin() + stack.size() / 2);
          offered = true;
        }
        Ref item = stack.back();
        stack.pop_back();
        task(worker, item, stack);
        if (store_.crowded() || (done % 32 == 0 && late())) paused = true;
        if (!stack.empty() || offered) recruit();
      }
      std::lock_guard held(lock);
      work.insert(work.end(), stack.begin(), stack.end());
    } catch (const Stopped&) {
    } catch (...) {
      std::lock_guard held(lock);
      if (!failure || &worker == &workers_[0]) failure = std::current_exception();
      paused = stopping_ = true;
    }
  };

  while (!work.empty()) {
    while (store_.crowded()) store_.grow(pulse_);
    idle = 0, offered = true, paused = stopping_ = false, running = 1;
    std::vector<std::thread> helpers;
    bool alone = true;
    serve(workers_[0], [&] {
      // A thread takes tens of microseconds to start, which a tiny problem should not pay.
      if (!alone || Clock::now() - start < std::chrono::microseconds(50)) return;
      alone = false;
      std::lock_guard held(lock);
      try {
        for (; running < int(workers_.size()); ++running)
          helpers.emplace_back([&, thread = running] { serve(workers_[thread], [] {}); });
      } catch (const std::system_error&) {  // Fewer threads do the same work.
      }
    });
    for (auto& helper : helpers) helper.join();
    if (failure) std::rethrow_exception(failure);
    if (late()) return;
  }
}

void Search::expand(Worker& worker, Ref open) {
  Gate& gate = store_[open];
  worker.created.clear();
  try {
    Gate made = with_step(worker, store_.record(open), [](auto& step) { return step.decompose(); });
    gate.condition = made.condition, gate.high = made.high, gate.low = made.low;
    __atomic_store_n(&gate.kind, made.kind, __ATOMIC_RELEASE);
  } catch (...) {
    __atomic_store_n(&gate.kind, OPEN, __ATOMIC_RELEASE);
    throw;
  }
}

bool Search::finished() const {
  Counts total = counts();
  return total.subproblems == total.pivots + total.products + total.splits;
}

bool Search::advance(double seconds) {
  std::vector<Ref> open;
  for (Ref ref = store_.first_gate, end = store_.refs(); ref < end; ++ref)
    if (store_[ref].kind == OPEN) open.push_back(ref);
  drain(std::move(open), seconds, [&](Worker& worker, Ref ref, std::vector<Ref>& stack) {
    expand(worker, ref);
    for (Ref child : worker.created) stack.push_back(child);
  });
  return finished();
}

bool Search::narrow(double seconds) {
  // Most of a family's probability passes to its likely branch, so that is followed to the end.
  // What gets expanded is thus closed under fixed rules, and does not depend on the threads.
  drain(std::move(promising_), seconds, [&](Worker& worker, Ref ref, std::vector<Ref>& stack) {
    if (ref < store_.first_gate) return;
    Gate& gate = store_[ref];
    if (claim(gate)) {
      expand(worker, ref);
      for (Ref child : worker.created)
        if (claim(store_[child])) {
          bool small = store_.record(child).sets <= SMALL_FAMILY;
          __atomic_store_n(&store_[child].kind, OPEN, __ATOMIC_RELEASE);
          if (small) stack.push_back(child);
        }
      stack.push_back(gate.condition), stack.push_back(gate.high);
    } else if (__atomic_load_n(&gate.kind, __ATOMIC_ACQUIRE) == CHOICE && gate.low == NEVER) {
      stack.push_back(gate.high);
    }
  });
  return finished();
}

// Visits each gate under the root that is not `done`, after the gates that it reads.
template <class Done, class Visit>
void Search::bottom_up(Done done, Visit visit) {
  std::vector<Ref> stack;
  if (!done(root_)) stack.push_back(root_);
  while (!stack.empty()) {
    pulse_();
    Ref ref = stack.back();
    const Gate& gate = store_[ref];
    bool has_inputs = gate.kind != OPEN;
    if (has_inputs && !done(gate.high)) stack.push_back(gate.high);
    else if (has_inputs && !done(gate.low)) stack.push_back(gate.low);
    else if (has_inputs && !done(gate.condition)) stack.push_back(gate.condition);
    else visit(ref, gate), stack.pop_back();
  }
}

Search::Bounds Search::bounds(Span<Bounds> chances) {
  if (!round_++) {
    survey_ = Region<Survey>(store_.capacity());
    survey_[NEVER] = {{1, 1}, 0, SETTLED}, survey_[ALWAYS] = {{0, 0}, 0, SETTLED};
    for (std::size_t bit = 0; bit < chances.size; ++bit)
      survey_[FIRST_BIT + bit] = {
          {round_down(1 - chances[bit][1]), round_up(1 - chances[bit][0])}, 0, SETTLED};
  }
  auto update = [&](Ref ref, const Gate& gate) {
    survey_[ref].failure = combine(gate.kind, survey_[gate.condition].failure,
                                   survey_[gate.high].failure, survey_[gate.low].failure);
  };
  std::vector<Ref> unsettled, leaves, unmeasured;
  bottom_up([&](Ref ref) { return survey_[ref].round >= round_; },
            [&](Ref ref, const Gate& gate) {
              Survey& seen = survey_[ref];
              seen.round = round_, seen.weight = 0;
              if (gate.kind == OPEN) {
                leaves.push_back(ref);
                if (!seen.failure[1]) unmeasured.push_back(ref);
              } else if ((survey_[gate.condition].round & survey_[gate.high].round &
                          survey_[gate.low].round) == SETTLED) {
                update(ref, gate), seen.round = SETTLED;
              } else {
                unsettled.push_back(ref);
              }
            });
  drain(std::move(unmeasured), INFINITY, [&](Worker& worker, Ref ref, std::vector<Ref>&) {
    auto [least, most] = with_step(worker, store_.record(ref),
                                   [&](auto& step) { return step.failure_bounds(chances); });
    survey_[ref].failure = {round_down(least), round_up(most)};
  });
  for (Ref ref : unsettled) pulse_(), update(ref, store_[ref]);

  // A leaf's weight is how strongly the root's value depends on it.
  survey_[root_].weight = 1;
  for (auto ref = unsettled.rbegin(); ref != unsettled.rend(); ++ref) {
    pulse_();
    const Gate& gate = store_[*ref];
    Survey &condition = survey_[gate.condition], &high = survey_[gate.high], &low = survey_[gate.low];
    float weight = survey_[*ref].weight;
    high.weight += weight * (1 - condition.failure[0]);
    low.weight += weight * (gate.kind == ADDITION ? 1 : condition.failure[1]);
    condition.weight += weight * std::max(low.failure[1], high.failure[1]);
  }
  auto doubt = [&](Ref ref) {
    return survey_[ref].weight * (survey_[ref].failure[1] - survey_[ref].failure[0]);
  };
  auto gain = [&](Ref ref) { return doubt(ref) / std::pow(store_.record(ref).sets, T[7]); };
  double total = 0, most = 0, mass = 0;
  for (Ref ref : leaves) total += doubt(ref) * std::log(gain(ref)+1e-300), mass += doubt(ref), most = std::max(most, gain(ref));
  double cut = std::min(most, std::exp(total/mass) * T[6]);
  promising_.clear();
  for (Ref ref : leaves)
    if (gain(ref) >= cut) promising_.push_back(ref);
  return survey_[root_].failure;
}

Circuit Search::circuit() {
  advance(INFINITY);
  Circuit circuit{Region<Gate>(store_.refs()), 0, NEVER};
  Region<Ref> renamed(store_.refs());
  std::iota(renamed.data(), renamed.data() + store_.first_gate, 0);
  bottom_up([&](Ref ref) { return ref == NEVER || renamed[ref]; },
            [&](Ref ref, const Gate& gate) {
              renamed[ref] = store_.first_gate + circuit.size;
              circuit.gates[circuit.size++] = {gate.kind, renamed[gate.condition],
                                               renamed[gate.high], renamed[gate.low]};
            });
  circuit.root = renamed[root_];
  return circuit;
}

Counts Search::counts() const {
  Counts total;
  for (const Worker& worker : workers_) {
    const Counts& own = worker.counts;
    total.pivots += own.pivots, total.products += own.products, total.splits += own.splits;
    total.lookups += own.lookups, total.subproblems += own.subproblems, total.size += own.size;
  }
  return total;
}

}  // namespace exactrel
