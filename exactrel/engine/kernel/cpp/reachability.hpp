// Connectivity where some links are one-way, as a spec for the sweep. Twin: python/reachability.py.
#pragma once

#include "moves.hpp"

namespace exactrel {

// A state has a set of slots for each slot, and then the needs, rising, with 0 in unused places.
template <class Set>
class Reachability : public MovesSpec {
  static constexpr int SLOTS = 8 * sizeof(Set);
  static constexpr Set SOURCE = Set(1) << (SLOTS - 1);
  typedef Set Sets EXACTREL_VECTOR(SLOTS * sizeof(Set)) EXACTREL_ALIGNED(8);
  static constexpr std::size_t WORDS = sizeof(Sets) / sizeof(Word);
  static constexpr std::size_t PER_WORD = sizeof(Word) / sizeof(Set);

 public:
  explicit Reachability(Span<Move> moves) : MovesSpec(moves) {
    for (int slot = 0; slot + 1 < SLOTS; ++slot) own_[slot] = Set(1) << slot;
  }

  std::size_t words(std::size_t move) const override {
    return WORDS + (move ? (moves_[move - 1].needs + PER_WORD - 1) / PER_WORD : 0);
  }

  void take(std::size_t, const Word* const* states) override { states_ = states; }

  void branch(std::size_t move, std::size_t branch, Word* next, Ref* outcomes) override {
    with_best_instructions([&](auto) { decide(move, branch, next, outcomes); });
  }

 private:
  EXACTREL_INLINE void decide(std::size_t number, std::size_t branch, Word* next, Ref* outcomes) {
    const Move move = moves_[number];
    const bool is_up = branch + 1 == move.branches;
    const Set alive = move.entering & ~move.source & ~(branch ? 0 : move.failing);
    const std::size_t room_before = (words(number) - WORDS) * PER_WORD;
    const std::size_t words_after = words(number + 1);
    const Sets entering = (own_ & alive) | (in(move.source) & SOURCE);
    needs_.resize(room_before + 2);
    std::fill_n(next, LANES * words_after, 0);

    for (std::size_t lane = 0; lane < LANES; ++lane, next += words_after) {
      Sets sets = load<Sets>(states_[lane]) | entering;
      take_needs(states_[lane] + WORDS, room_before, move.terminals);
      if (is_up) link(sets, move.tail, move.head);
      if (is_up && move.is_two_way) link(sets, move.head, move.tail);

      const bool is_hopeless = !keep_open_needs(move.may_enter);
      const bool has_succeeded = move.has_all && !count_ && !is_hopeless;
      sets = has_succeeded ? Sets{} : reduced(sets, move);
      outcomes[lane] = is_hopeless || !(united(sets) & SOURCE) ? NEVER : UNDECIDED;
      if (has_succeeded) outcomes[lane] = on_success(number);
      put(next, sets);
      for (std::size_t need = 0; need < count_ && outcomes[lane] != NEVER; ++need)
        put(reinterpret_cast<char*>(next + WORDS) + need * sizeof(Set), needs_[need]);
    }
  }

  // All ones in the places of these slots.
  EXACTREL_INLINE Sets in(std::uint32_t slots) const { return Sets((own_ & Set(slots)) != 0); }

  EXACTREL_INLINE static Set united(Sets sets) {
    Word any = 0;
    for (Word word : load<std::array<Word, WORDS>>(&sets)) any |= word;
    for (int shift = 32; shift >= SLOTS; shift /= 2) any |= any >> shift;
    return any;
  }

  EXACTREL_INLINE void take_needs(const Word* stored, std::size_t room, std::uint32_t terminals) {
    for (count_ = 0; count_ < room; ++count_) {
      needs_[count_] = load<Set>(reinterpret_cast<const char*>(stored) + count_ * sizeof(Set));
      if (!needs_[count_]) break;
    }
    for (; terminals; terminals &= terminals - 1) needs_[count_++] = terminals & -terminals;
  }

  EXACTREL_INLINE void link(Sets& sets, int tail, int head) {
    const Set behind = sets[tail];
    const Set ahead = Set(1) << head;
    sets |= Sets((sets & ahead) != 0) & behind;
    for (std::size_t need = 0; need < count_; ++need)
      needs_[need] |= needs_[need] & ahead ? behind : 0;
  }

  // Keeps the needs that are unmet and hold no other. False if one can no longer be met.
  EXACTREL_INLINE bool keep_open_needs(Set may_enter) {
    const auto first = needs_.begin();
    auto past = std::remove_if(first, first + count_, [](Set need) { return need & SOURCE; });
    std::for_each(first, past, [&](Set& need) { need &= may_enter; });
    if (past - first > 1) std::sort(first, past);
    count_ = 0;
    for (auto need = first; need < past; ++need)
      if (std::all_of(first, first + count_, [&](Set kept) { return kept & ~*need; }))
        needs_[count_++] = *need;
    return !count_ || needs_[0];
  }

  // Forgets all that no longer matters, so that states with the same future are equal.
  EXACTREL_INLINE Sets reduced(Sets sets, const Move& move) const {
    Set in_any_need = 0;
    Set in_every_need = move.has_all ? Set(~SOURCE) : 0;
    for (std::size_t need = 0; need < count_; ++need) {
      in_any_need |= needs_[need];
      in_every_need &= needs_[need];
    }
    const Sets is_reached = Sets((sets & SOURCE) != 0);
    sets &= ~is_reached & Set(move.may_enter & ~in_every_need);
    sets = (sets | (is_reached & SOURCE)) & in(move.may_leave);
    const Set dead_ends = move.last_link & ~in_any_need & ~united(sets & ~own_);
    return sets & ~(in(dead_ends) & Sets(sets == own_));
  }

  Sets own_{};
  const Word* const* states_ = nullptr;
  std::vector<Set> needs_;
  std::size_t count_ = 0;
};

}  // namespace exactrel
