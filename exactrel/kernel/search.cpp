#include "search.hpp"

#include "crew.hpp"
#include "planter.hpp"

namespace exactrel {
namespace {

constexpr std::uint32_t SETTLED = UINT32_MAX;
// Solving a family this small costs less than keeping bounds on it.
constexpr int SMALL_FAMILY = 4;

bool claim(Gate& gate) {
  std::uint32_t open = OPEN;
  return __atomic_compare_exchange_n(&gate.kind, &open, CLAIMED, false, __ATOMIC_ACQUIRE,
                                     __ATOMIC_ACQUIRE);
}

double round_down(double x) { return std::max(0.0, x * (1 - 0x1p-50) - 1e-300); }
double round_up(double x) { return std::min(1.0, x * (1 + 0x1p-50) + 1e-300); }

// Bounds on a CHOICE gate's chance of being false, from those of its inputs.
Bounds combine(Bounds c, Bounds high, Bounds low) {
  auto at = [&](int end, int side) { return c[end] * low[side] + (1 - c[end]) * high[side]; };
  return {round_down(std::min(at(0, 0), at(1, 0))), round_up(std::max(at(0, 1), at(1, 1)))};
}

}  // namespace

Search::Search(const Family& family, Rule rule, int threads, std::size_t max_bytes,
               std::function<void()> check)
    : store_(family.bits(), threads, max_bytes), pulse_(check) {
  // Only the calling thread may call back into Python; the others just watch for the end.
  for (int thread = 0; thread < threads; ++thread)
    workers_.emplace_back(store_, numbering_, rule, Pulse([this, check, thread] {
                            if (stopping_) throw Stopped{};
                            if (!thread) check();
                          }));
  root_ = Planter(family, workers_[0], numbering_).plant();
}

// Runs task(worker, item, stack) on the work and on all that it pushes, or until the time is up.
template <class Task>
void Search::drain(std::vector<Ref> work, double seconds, Task task) {
  const auto start = Clock::now();
  auto late = [&] { return std::chrono::duration<double>(Clock::now() - start).count() > seconds; };
  do {
    while (store_.crowded()) store_.grow(pulse_);
    Crew(workers_, work, stopping_).run([&](Worker& worker, Ref item, std::vector<Ref>& stack) {
      try {
        task(worker, item, stack);
      } catch (const Store::Full&) {
        stack.push_back(item);
      }
      return !store_.crowded() && (++worker.tasks % 16 || !late());
    });
  } while (!work.empty() && !late());
}

// Gives a claimed gate its inputs, and pushes the new families of up to `most` sets.
void Search::expand(Worker& worker, Ref open, std::vector<Ref>& stack, int most) {
  Gate& gate = store_[open];
  const Counts before = worker.counts;
  auto publish = [&](std::uint32_t kind) {
    __atomic_store_n(&gate.kind, kind, __ATOMIC_RELEASE);
    for (auto [child, sets] : worker.created)
      if (sets <= most) stack.push_back(child);
  };
  worker.created.clear(), worker.widen_products();
  try {
    Gate made = with_step(worker, store_.record(open), [](auto& step) { return step.decompose(); });
    gate.condition = made.condition, gate.high = made.high, gate.low = made.low;
    ++worker.counts.steps, publish(made.kind);
  } catch (...) {
    worker.counts = before, publish(OPEN);
    throw;
  }
}

bool Search::advance(double seconds) {
  std::vector<Ref> open;
  for (Ref ref = store_.first_gate, end = store_.refs(); ref < end; ++ref)
    if (store_[ref].kind == OPEN) open.push_back(ref);
  drain(std::move(open), seconds, [&](Worker& worker, Ref ref, std::vector<Ref>& stack) {
    expand(worker, ref, stack, INT32_MAX);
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
      expand(worker, ref, stack, SMALL_FAMILY);
      stack.push_back(gate.high);
    } else if (__atomic_load_n(&gate.kind, __ATOMIC_ACQUIRE) == CHOICE) {
      if (gate.low == NEVER) stack.push_back(gate.high);
      if (gate.high == ALWAYS) stack.push_back(gate.condition), stack.push_back(gate.low);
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
    if (has_inputs && !done(gate.high))
      stack.push_back(gate.high);
    else if (has_inputs && !done(gate.low))
      stack.push_back(gate.low);
    else if (has_inputs && !done(gate.condition))
      stack.push_back(gate.condition);
    else
      visit(ref, gate), stack.pop_back();
  }
}

Bounds Search::bounds(Span<Bounds> chances) {
  if (!round_++) {
    survey_ = Region<Survey>(store_.capacity());
    survey_[NEVER] = {{1, 1}, 0, SETTLED}, survey_[ALWAYS] = {{0, 0}, 0, SETTLED};
    for (std::size_t bit = 0; bit < chances.size; ++bit)
      survey_[FIRST_BIT + bit] = {
          {round_down(1 - chances[bit][1]), round_up(1 - chances[bit][0])}, 0, SETTLED};
  }
  auto update = [&](Ref ref, const Gate& gate) {
    survey_[ref].failure = combine(survey_[gate.condition].failure, survey_[gate.high].failure,
                                   survey_[gate.low].failure);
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
  weigh(unsettled), choose_promising(leaves);
  return survey_[root_].failure;
}

// A gate's weight is how strongly the root's value depends on it.
void Search::weigh(const std::vector<Ref>& unsettled) {
  survey_[root_].weight = 1;
  for (auto ref = unsettled.rbegin(); ref != unsettled.rend(); ++ref) {
    pulse_();
    const Gate& gate = store_[*ref];
    Survey &condition = survey_[gate.condition], &high = survey_[gate.high],
           &low = survey_[gate.low];
    float weight = survey_[*ref].weight;
    high.weight += weight * (1 - condition.failure[0]);
    low.weight += weight * condition.failure[1];
    condition.weight += weight * std::max(low.failure[1], high.failure[1]);
  }
}

// The next round takes the leaves that gain most for their size: about half of all the doubt.
void Search::choose_promising(const std::vector<Ref>& leaves) {
  auto doubt = [&](Ref ref) {
    return survey_[ref].weight * (survey_[ref].failure[1] - survey_[ref].failure[0]);
  };
  auto gain = [&](Ref ref) {
    return std::log(doubt(ref) + 1e-300) - 0.6 * std::log(store_.record(ref).sets);
  };
  double total = 0, mass = 1e-300, most = -INFINITY;
  std::vector<double> gains;
  for (Ref ref : leaves) {
    pulse_(), gains.push_back(gain(ref));
    total += doubt(ref) * gains.back(), mass += doubt(ref), most = std::max(most, gains.back());
  }
  promising_.clear();
  for (std::size_t i = 0; i < leaves.size(); ++i)
    if (gains[i] >= std::min(most, total / mass - 0.3)) promising_.push_back(leaves[i]);
}

Circuit Search::circuit() {
  if (!finished()) advance(INFINITY);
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

bool Search::finished() const { return families() == counts().steps; }

std::size_t Search::families() const {
  std::size_t total = 0;
  for (const Worker& worker : workers_) total += worker.lease.entries;
  return total;
}

Counts Search::counts() const {
  Counts total;
  for (const Worker& worker : workers_) {
    const Counts& own = worker.counts;
    total.pivots += own.pivots, total.products += own.products, total.splits += own.splits;
    total.steps += own.steps, total.lookups += own.lookups;
  }
  return total;
}

}  // namespace exactrel
