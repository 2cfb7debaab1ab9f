#include "search.hpp"

#include <numeric>

#include "leaf_bounds.hpp"
#include "root_encoder.hpp"
#include "thread_pool.hpp"

namespace exactrel {
namespace {

constexpr std::uint32_t SETTLED = UINT32_MAX;
// Solving a family this small costs less than keeping bounds on it.
constexpr int SMALL_FAMILY = 4;
// A thread adds its effort to the common total in amounts of at least this.
constexpr std::size_t EFFORT_BATCH = 20'000;

double round_down(double x) { return std::max(0.0, x * (1 - 0x1p-50) - 1e-300); }
double round_up(double x) { return std::min(1.0, x * (1 + 0x1p-50) + 1e-300); }

// Bounds on a CHOICE gate's chance of being false, from those of its inputs.
Bounds combine(Bounds c, Bounds high, Bounds low) {
  auto at = [&](int end, int side) { return c[end] * low[side] + (1 - c[end]) * high[side]; };
  return {round_down(std::min(at(0, 0), at(1, 0))), round_up(std::max(at(0, 1), at(1, 1)))};
}

}  // namespace

Search::Search(const OutlineView& outline, Rule rule, int threads, MemoryBudget& budget,
               std::function<void()> check)
    : store_(outline.bits, threads, budget), poll_(check), modules_(outline.modules.size) {
  // Only the calling thread may call back into Python; the others just watch for the end.
  for (int thread = 0; thread < threads; ++thread)
    workers_.emplace_back(store_, numbering_, rule, Poller([this, check, thread] {
                            if (stopping_) throw Stopped{};
                            if (!thread) check();
                          }));
  root_ = RootEncoder(outline, workers_[0], numbering_).encode();
  for (Ref ref = store_.first_gate, end = store_.refs(); ref < end; ++ref)
    if (store_[ref].kind == OPEN) pending_.push_back(ref);
}

// Runs task(worker, item, stack) on the work and on all that it pushes. It stops early only when
// the effort has passed `until`, so whether all fits within that does not depend on the threads.
bool Search::drain(std::vector<Ref>& work, double until, const Task& task) {
  std::atomic<std::size_t> total{counts().effort};
  auto is_allowed = [&] { return total.load(std::memory_order_relaxed) * EFFORT_UNIT <= until; };
  for (Worker& worker : workers_) worker.effort_told = worker.counts.effort;
  auto counted_task = [&](Worker& worker, Ref item, std::vector<Ref>& stack) {
    try {
      task(worker, item, stack);
    } catch (const Store::Full&) {
      stack.push_back(item);
    }
    if (worker.counts.effort - worker.effort_told >= EFFORT_BATCH) {
      total += worker.counts.effort - worker.effort_told;
      worker.effort_told = worker.counts.effort;
      if (!is_allowed()) return false;
    }
    return !store_.crowded();
  };
  while (!work.empty() && is_allowed()) {
    while (store_.crowded()) store_.grow(poll_);
    ThreadPool(workers_, work, stopping_).run(counted_task);
  }
  return work.empty() && effort() <= until;
}

// Gives an open gate its inputs, and pushes the new families of up to `most` sets. Only the thread
// that stores a family pushes it, so no two threads have the same gate.
void Search::expand(Worker& worker, Ref open, std::vector<Ref>& stack, int most) {
  const Counts before = worker.counts;
  auto push_created = [&] {
    for (auto [child, sets] : worker.created)
      if (sets <= most) stack.push_back(child);
  };
  worker.created.clear();
  worker.widen_products();
  try {
    store_[open] =
        with_family<Step>(worker, store_.record(open), [](auto& step) { return step.decompose(); });
  } catch (...) {
    worker.counts = before;
    push_created();
    throw;
  }
  ++worker.counts.steps;
  push_created();
}

bool Search::advance(double until) {
  return drain(pending_, until, [&](Worker& worker, Ref ref, std::vector<Ref>& stack) {
    expand(worker, ref, stack, INT32_MAX);
  });
}

bool Search::narrow(double until) {
  return drain(pending_, until, [&](Worker& worker, Ref ref, std::vector<Ref>& stack) {
    expand(worker, ref, stack, SMALL_FAMILY);
  });
}

// Visits each gate under the root that is not `done`, after the gates that it reads.
template <class Done, class Visit>
void Search::bottom_up(Done done, Visit visit) {
  std::vector<Ref> stack;
  if (!done(root_)) stack.push_back(root_);
  while (!stack.empty()) {
    poll_();
    const Ref ref = stack.back();
    const Gate& gate = store_[ref];
    const bool has_inputs = gate.kind != OPEN;
    if (has_inputs && !done(gate.high)) {
      stack.push_back(gate.high);
    } else if (has_inputs && !done(gate.low)) {
      stack.push_back(gate.low);
    } else if (has_inputs && !done(gate.condition)) {
      stack.push_back(gate.condition);
    } else {
      visit(ref, gate);
      stack.pop_back();
    }
  }
}

void Search::start_estimates(Span<Bounds> chances) {
  estimates_ = Region<Estimate>(store_.capacity(), ON_DEMAND);
  estimates_.commit(0, store_.refs());
  estimates_[NEVER] = {{1, 1}, 0, SETTLED};
  estimates_[ALWAYS] = {{0, 0}, 0, SETTLED};
  for (std::size_t bit = 0; bit < chances.size; ++bit) {
    const Bounds failure{round_down(1 - chances[bit][1]), round_up(1 - chances[bit][0])};
    estimates_[FIRST_BIT + bit] = {failure, 0, SETTLED};
  }
  chances_.assign(chances.begin(), chances.end());
  for (Ref ref = store_.first_gate; ref < store_.first_gate + modules_; ++ref) {
    const Gate& gate = store_[ref];
    const Bounds failure = combine(estimates_[gate.condition].failure,
                                   estimates_[gate.high].failure, estimates_[gate.low].failure);
    estimates_[ref] = {failure, 0, SETTLED};
    chances_.push_back({round_down(1 - failure[1]), round_up(1 - failure[0])});
  }
}

Bounds Search::bounds(Span<Bounds> chances) {
  if (!round_) start_estimates(chances);
  estimates_.commit(0, store_.refs());
  ++round_;
  auto is_settled = [&](Ref ref) { return estimates_[ref].round == SETTLED; };
  auto update = [&](Ref ref, const Gate& gate) {
    estimates_[ref].failure = combine(estimates_[gate.condition].failure,
                                      estimates_[gate.high].failure, estimates_[gate.low].failure);
  };
  std::vector<Ref> unsettled, leaves, unmeasured;
  bottom_up(
      [&](Ref ref) { return estimates_[ref].round >= round_; },
      [&](Ref ref, const Gate& gate) {
        Estimate& estimate = estimates_[ref];
        estimate.round = round_;
        estimate.weight = 0;
        if (gate.kind == OPEN) {
          leaves.push_back(ref);
          if (!estimate.failure[1]) unmeasured.push_back(ref);
        } else if (is_settled(gate.condition) && is_settled(gate.high) && is_settled(gate.low)) {
          update(ref, gate);
          estimate.round = SETTLED;
        } else {
          unsettled.push_back(ref);
        }
      });
  drain(unmeasured, INFINITY, [&](Worker& worker, Ref ref, std::vector<Ref>&) {
    auto [least, most] = with_family<LeafBounds>(
        worker, store_.record(ref), [&](auto& leaf) { return leaf.failure(span_of(chances_)); });
    estimates_[ref].failure = {round_down(least), round_up(most)};
  });
  for (Ref ref : unsettled) {
    poll_();
    update(ref, store_[ref]);
  }
  weigh(unsettled);
  choose_promising(leaves);
  workers_[0].counts.effort += effort::PER_OPEN_GATE * (unsettled.size() + leaves.size());
  return estimates_[root_].failure;
}

// A gate's weight is how strongly the root's value depends on it.
void Search::weigh(const std::vector<Ref>& unsettled) {
  estimates_[root_].weight = 1;
  for (auto ref = unsettled.rbegin(); ref != unsettled.rend(); ++ref) {
    poll_();
    const Gate& gate = store_[*ref];
    Estimate& condition = estimates_[gate.condition];
    Estimate& high = estimates_[gate.high];
    Estimate& low = estimates_[gate.low];
    const float weight = estimates_[*ref].weight;
    high.weight += weight * (1 - condition.failure[0]);
    low.weight += weight * condition.failure[1];
    condition.weight += weight * std::max(low.failure[1], high.failure[1]);
  }
}

// The next round takes the leaves that gain most for their size: about half of all the doubt.
void Search::choose_promising(const std::vector<Ref>& leaves) {
  std::vector<double> gains;
  double weighted_gain = 0;
  double all_doubt = 1e-300;
  double best_gain = -INFINITY;
  for (Ref ref : leaves) {
    poll_();
    const Estimate& leaf = estimates_[ref];
    const double doubt = leaf.weight * (leaf.failure[1] - leaf.failure[0]);
    const double gain = std::log(doubt + 1e-300) - 0.6 * std::log(store_.record(ref).sets);
    gains.push_back(gain);
    weighted_gain += doubt * gain;
    all_doubt += doubt;
    best_gain = std::max(best_gain, gain);
  }
  const double enough = std::min(best_gain, weighted_gain / all_doubt - 0.3);
  pending_.clear();
  for (std::size_t i = 0; i < leaves.size(); ++i)
    if (gains[i] >= enough) pending_.push_back(leaves[i]);
}

Circuit Search::circuit() {
  if (!finished()) throw std::logic_error("the search is not finished");
  store_.drop_families();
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

double Search::effort() const { return counts().effort * EFFORT_UNIT; }

std::size_t Search::families() const {
  std::size_t total = 0;
  for (const Worker& worker : workers_) total += worker.lease.entries;
  return total;
}

Counts Search::counts() const {
  Counts total;
  for (const Worker& worker : workers_) total += worker.counts;
  return total;
}

}  // namespace exactrel
