// The driver of every frontier sweep. Twin: python/sweep.py, which explains it.
//
// A Spec supplies a State, and:
//   start()                      the state before any move
//   moves()                      how many there are
//   condition(move)              the reference that is true if the move's element is up
//   next(state, move, is_up)     the state afterwards
//   failure_changes_nothing(move)
//   outcome(state)               NEVER, ALWAYS or UNDECIDED
//   hash(state), equal(a, b)
#pragma once

#include "memory.hpp"
#include "region.hpp"
#include "simd.hpp"

namespace exactrel {

constexpr Ref UNDECIDED = UINT32_MAX;

class Sweep {
 public:
  virtual ~Sweep() = default;
  // Makes one move, and more until `states` have been expanded in all. True once none is left.
  virtual bool advance(std::size_t states) = 0;
  // Only once, and only after the last move.
  virtual Circuit circuit() = 0;

  std::size_t moves_made() const { return layer_starts_.size() - 1; }
  std::size_t states_expanded() const { return layer_starts_.back() - FIRST_BIT; }
  virtual std::size_t layer_size() const = 0;

 protected:
  // States are numbered layer by layer, after NEVER and ALWAYS.
  std::vector<std::size_t> layer_starts_{FIRST_BIT};
};

template <class Spec>
class SweepOf : public Sweep {
  using State = typename Spec::State;

 public:
  SweepOf(Spec spec, Ref first_gate, MemoryBudget& budget, Poller poll)
      : spec_(std::move(spec)),
        first_gate_(first_gate),
        reserved_(budget),
        poll_(std::move(poll)),
        successors_(std::min<std::size_t>(budget.limit() / BYTES_PER_STATE, INT32_MAX) + FIRST_BIT),
        layer_{spec_.start()} {}
  ~SweepOf() override { successors_.shrink(layer_starts_.back() + layer_.size()); }

  std::size_t layer_size() const override { return layer_.size(); }

  bool advance(std::size_t states) override {
    while (moves_made() < spec_.moves()) {
      with_best_instructions([&](auto) { make_move(moves_made()); });
      if (states_expanded() >= states) break;
    }
    return moves_made() == spec_.moves();
  }

  // From the last layer back, each state's first successor is overwritten with its gate.
  Circuit circuit() override {
    Circuit circuit{Region<Gate>(layer_starts_.back()), 0, NEVER};
    auto gate_of = [&](std::size_t state) -> Ref& { return successors_[state][0]; };
    gate_of(ALWAYS) = ALWAYS;
    for (std::size_t move = spec_.moves(); move--;) {
      const Ref condition = spec_.condition(move);
      for (std::size_t state = layer_starts_[move]; state < layer_starts_[move + 1]; ++state) {
        poll_();
        const Ref high = gate_of(successors_[state][0]);
        const Ref low = gate_of(successors_[state][1]);
        gate_of(state) = high == low ? high : first_gate_ + circuit.size;
        if (high != low) circuit.gates[circuit.size++] = {CHOICE, condition, high, low};
      }
    }
    circuit.root = gate_of(FIRST_BIT);
    return circuit;
  }

 private:
  // A state's two successors, its gate, and later its value.
  static constexpr std::size_t BYTES_PER_STATE = 64;
  // The layer itself, and the next one with its table while they grow.
  static constexpr std::size_t BYTES_IN_LAYER = 2 * BYTES_PER_STATE + 4 * sizeof(State);

  void make_move(std::size_t move) {
    const std::size_t first = layer_starts_.back();
    const std::size_t past = first + layer_.size();
    reserved_.grow_to(past * BYTES_PER_STATE + layer_.size() * BYTES_IN_LAYER);
    if (past + 2 * layer_.size() > successors_.size()) throw std::bad_alloc();

    // Where a failure changes nothing, every state carries over with its place in the table.
    const bool can_fail = spec_.condition(move) != ALWAYS;
    const bool carried =
        can_fail && spec_.failure_changes_nothing(move) && table_.size() >= 4 * layer_.size();
    if (carried) {
      next_ = layer_;
    } else {
      std::size_t size = 4;
      while (size < 6 * layer_.size()) size *= 2;
      table_.assign(size, 0);
      next_.clear();
    }
    for (std::size_t i = 0; i < layer_.size(); ++i) {
      poll_();
      const Ref high = number(spec_.next(layer_[i], move, true), past);
      Ref low = high;
      if (carried)
        low = past + i;
      else if (can_fail)
        low = number(spec_.next(layer_[i], move, false), past);
      successors_[first + i] = {high, low};
    }
    layer_starts_.push_back(past);
    layer_.swap(next_);
  }

  // The state's outcome, or its number in the next layer, which begins at `first`.
  Ref number(const State& state, std::size_t first) {
    if (Ref outcome = Spec::outcome(state); outcome != UNDECIDED) return outcome;
    for (Word hash = Spec::hash(state);; ++hash) {
      Ref& entry = table_[hash & (table_.size() - 1)];
      if (!entry) {
        next_.push_back(state);
        entry = next_.size();
      } else if (!Spec::equal(next_[entry - 1], state)) {
        continue;
      }
      return first + entry - 1;
    }
  }

  const Spec spec_;
  const Ref first_gate_;
  Reservation reserved_;
  Poller poll_;
  Region<std::array<Ref, 2>> successors_;
  std::vector<State> layer_, next_;
  std::vector<Ref> table_;
};

}  // namespace exactrel
