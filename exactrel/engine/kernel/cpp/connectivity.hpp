// Two-terminal connectivity, as a spec for the sweep. Twin: python/connectivity.py.
#pragma once

#include <memory>

#include "simd.hpp"
#include "sweep_spec.hpp"

namespace exactrel {

enum Element : std::uint32_t { NODE, ONE_WAY, TWO_WAY };

struct Move {
  std::uint32_t element, branches, tail, head, leaving;
};

// A state has a row for each slot: the slots that it reaches. The last row is what the source
// reaches, and the last column is the sink. The source starts in slot 0 and the sink in slot 1.
template <class Row>
class Connectivity : public SweepSpec {
  static constexpr int ROWS = 8 * sizeof(Row);
  static constexpr int BYTES = ROWS * sizeof(Row);
  static constexpr int SOURCE = ROWS - 1;
  static constexpr Row SINK = Row(1) << SOURCE;
  typedef Row Rows __attribute__((vector_size(BYTES), aligned(8)));
  static constexpr int WORDS = BYTES / sizeof(Word);

 public:
  explicit Connectivity(Span<Move> moves) : moves_(moves.begin(), moves.end()) {
    for (int slot = 0; slot < SOURCE; ++slot) own_[slot] = Row(1) << slot;
  }

  std::size_t moves() const override { return moves_.size(); }
  std::size_t branches(std::size_t move) const override { return moves_[move].branches; }
  std::size_t words(std::size_t) const override { return WORDS; }

  void start(Word* state) const override {
    Rows rows = own_;
    rows[0] = 0;
    rows[1] = SINK;
    rows[SOURCE] = 1;
    put(state, rows);
  }

  void take(std::size_t, const Word* const* states) override { states_ = states; }

  void branch(std::size_t number, std::size_t branch, Word* next, Ref* outcomes) override {
    const Move& move = moves_[number];
    with_best_instructions(
        [&](auto) { decide(move, branch + 1 == move.branches, next, outcomes); });
  }

 private:
  EXACTREL_INLINE void decide(const Move move, bool is_up, Word* next, Ref* outcomes) const {
    for (std::size_t lane = 0; lane < LANES; ++lane) {
      Rows rows = load<Rows>(states_[lane]);
      if (!is_up && move.element == NODE) rows = without(rows, Row(1) << move.tail);
      if (is_up && move.element != NODE) rows = linked(rows, move.tail, move.head);
      if (is_up && move.element == TWO_WAY) rows = linked(rows, move.head, move.tail);
      rows = reduced(rows, move.leaving);
      put(next + lane * WORDS, rows);
      outcomes[lane] = outcome(rows);
    }
  }

  EXACTREL_INLINE static Ref outcome(Rows rows) {
    if (rows[SOURCE] & SINK) return ALWAYS;
    return !rows[SOURCE] || is_zero(rows & SINK) ? NEVER : UNDECIDED;
  }

  EXACTREL_INLINE static bool is_zero(Rows rows) {
    Word any = 0;
    for (Word word : load<std::array<Word, WORDS>>(&rows)) any |= word;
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
  const Word* const* states_ = nullptr;
};

inline std::unique_ptr<SweepSpec> connectivity(Span<Move> moves) {
  std::uint32_t last_slot = 0;
  for (const Move& move : moves) last_slot = std::max({last_slot, move.tail, move.head});
  if (last_slot < 15) return std::make_unique<Connectivity<std::uint16_t>>(moves);
  return std::make_unique<Connectivity<std::uint32_t>>(moves);
}

}  // namespace exactrel
