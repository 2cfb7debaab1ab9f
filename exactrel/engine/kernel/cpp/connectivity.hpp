// Two-terminal connectivity, as a spec for the sweep. Twin: python/connectivity.py.
#pragma once

#include <memory>

#include "sweep.hpp"

namespace exactrel {

enum Element : std::uint32_t { NODE, ONE_WAY, TWO_WAY };

struct Move {
  std::uint32_t element, condition, tail, head, leaving;
};

// A state has a row for each slot: the slots that it reaches. The last row is what the source
// reaches, and the last column is the sink. The source starts in slot 0 and the sink in slot 1.
template <class Row>
class Connectivity {
  static constexpr int ROWS = 8 * sizeof(Row);
  static constexpr int BYTES = ROWS * sizeof(Row);
  static constexpr int SOURCE = ROWS - 1;
  static constexpr Row SINK = Row(1) << SOURCE;
  typedef Row Rows __attribute__((vector_size(BYTES), aligned(8)));
  using Words = std::array<Word, BYTES / 8>;

 public:
  struct State {
    Rows rows;
  };

  explicit Connectivity(Span<Move> moves) : moves_(moves.begin(), moves.end()) {
    for (int slot = 0; slot < SOURCE; ++slot) own_[slot] = Row(1) << slot;
  }

  std::size_t moves() const { return moves_.size(); }
  Ref condition(std::size_t move) const { return moves_[move].condition; }
  bool failure_changes_nothing(std::size_t move) const {
    return moves_[move].element != NODE && !moves_[move].leaving;
  }

  State start() const {
    State state{own_};
    state.rows[0] = 0;
    state.rows[1] = SINK;
    state.rows[SOURCE] = 1;
    return state;
  }

  EXACTREL_INLINE State next(const State& state, std::size_t number, bool is_up) const {
    const Move& move = moves_[number];
    Rows rows = state.rows;
    if (!is_up && move.element == NODE) rows = without(rows, Row(1) << move.tail);
    if (is_up && move.element != NODE) rows = linked(rows, move.tail, move.head);
    if (is_up && move.element == TWO_WAY) rows = linked(rows, move.head, move.tail);
    return {reduced(rows, move.leaving)};
  }

  EXACTREL_INLINE static Ref outcome(const State& state) {
    if (state.rows[SOURCE] & SINK) return ALWAYS;
    return !state.rows[SOURCE] || is_zero(state.rows & SINK) ? NEVER : UNDECIDED;
  }

  EXACTREL_INLINE static Word hash(const State& state) {
    const Words words = load<Words>(&state);
    Word hash = 0;
    for (std::size_t w = 0; w < words.size(); w += 2) hash += mix(words[w] + w, words[w + 1]);
    return hash;
  }

  EXACTREL_INLINE static bool equal(const State& a, const State& b) {
    return is_zero(a.rows ^ b.rows);
  }

 private:
  EXACTREL_INLINE static bool is_zero(Rows rows) {
    Word any = 0;
    for (Word word : load<Words>(&rows)) any |= word;
    return !any;
  }

  EXACTREL_INLINE static Rows linked(Rows rows, int tail, int head) {
    const Row from = Row(1) << tail;
    const Row onward = rows[head];
    return rows | (Rows((rows & from) != 0) & onward);
  }

  EXACTREL_INLINE Rows without(Rows rows, Row slots) const {
    return rows & Row(~slots) & Rows((own_ & slots) == 0);
  }

  // Forgets all that no longer matters, so that states with the same future are equal.
  EXACTREL_INLINE Rows reduced(Rows rows, Row leaving) const {
    const Row reached = rows[SOURCE] & ~SINK;
    const Rows to_sink = Rows((rows & SINK) != 0);
    const Rows is_source = Rows(own_ == 0);
    rows = (without(rows, reached) & ~is_source) | (rows & is_source);
    rows &= ~to_sink | SINK;
    return without(rows, leaving) | (own_ & leaving);
  }

  std::vector<Move> moves_;
  Rows own_{};
};

inline std::unique_ptr<Sweep> sweep_connectivity(Span<Move> moves, Ref first_gate,
                                                 MemoryBudget& budget, Poller poll) {
  auto sweep_with = [&](auto spec) -> std::unique_ptr<Sweep> {
    return std::make_unique<SweepOf<decltype(spec)>>(std::move(spec), first_gate, budget, poll);
  };
  std::uint32_t last_slot = 0;
  for (const Move& move : moves) last_slot = std::max({last_slot, move.tail, move.head});
  if (last_slot < 15) return sweep_with(Connectivity<std::uint16_t>(moves));
  return sweep_with(Connectivity<std::uint32_t>(moves));
}

}  // namespace exactrel
