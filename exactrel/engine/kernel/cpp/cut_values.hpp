// Split flow, as a spec for the sweep. Twin: python/cut_values.py, which explains it.
//
// A batch of tables is held entry by entry, with a lane for each table. So every step is the same
// for all lanes, whatever the layout of a table.
#pragma once

#include "cut_tables.hpp"
#include "simd.hpp"
#include "sweep_spec.hpp"

namespace exactrel {

// An `Entry` must hold twice the greatest demand. A stored state packs several in each Entry.
template <class Entry>
class CutValues : public SweepSpec {
  typedef Entry Row EXACTREL_VECTOR(sizeof(Four)) EXACTREL_ALIGNED(8) EXACTREL_MAY_ALIAS;
  static constexpr std::size_t PER_ROW = sizeof(Row) / sizeof(Entry);
  static constexpr std::size_t PER_WORD = sizeof(Word) / sizeof(Entry);
  // A batch is taken in groups of as many lanes as a row has.
  static constexpr std::size_t GROUPS = LANES / PER_ROW;

 public:
  CutValues(const CutProblem& problem, MemoryBudget& budget, Poller& poll)
      : reserved_(budget),
        moves_(CutTables(problem, reserved_, poll).moves),
        least_(problem.least),
        most_(problem.most),
        bits_(highest_bit(problem.most) + 1),
        packed_(8 * sizeof(Entry) / bits_) {}

  std::size_t moves() const override { return moves_.size(); }
  std::size_t branches(std::size_t move) const override { return moves_[move].levels.size(); }
  std::size_t words(std::size_t move) const override {
    return (entries_before(move) - 1) / (packed_ * PER_WORD) + 1;
  }

  void take(std::size_t move, const Word* const* states) override {
    const std::size_t words_before = words(move);
    words_after_ = words(move + 1);
    make_room(table_, std::max(words_before, words_after_) * PER_WORD * packed_);
    make_room(cuts_, GROUPS * 2 * moves_[move].entries());
    with_best_instructions([&](auto) {
      for (std::size_t group = 0; group < GROUPS; ++group) {
        unpack(states + group * PER_ROW, words_before);
        gather(moves_[move], entries_before(move), cuts_of(group, move));
      }
    });
  }

  void branch(std::size_t move, std::size_t branch, Word* next, Ref* outcomes) override {
    with_best_instructions([&](auto) {
      for (std::size_t group = 0; group < GROUPS; ++group) {
        decide(moves_[move], branch, cuts_of(group, move), outcomes + group * PER_ROW);
        pack(next + group * PER_ROW * words_after_);
      }
    });
  }

 private:
  std::size_t entries_before(std::size_t move) const {
    return move ? moves_[move - 1].entries() : 1;
  }

  void make_room(std::vector<Word>& words, std::size_t rows) {
    const std::size_t needed = rows * sizeof(Row) / sizeof(Word);
    if (needed <= words.size()) return;
    reserved_.add((needed - words.size()) * sizeof(Word));
    words.resize(needed);
  }
  Row* table() { return reinterpret_cast<Row*>(table_.data()); }
  Row* cuts_of(std::size_t group, std::size_t move) {
    return reinterpret_cast<Row*>(cuts_.data()) + group * 2 * moves_[move].entries();
  }

  EXACTREL_INLINE static Row all(Entry value) {
    Entry lanes[PER_ROW];  // GCC makes far better code of this than of `Row{} + value`.
    std::fill_n(lanes, PER_ROW, value);
    return load<Row>(lanes);
  }
  EXACTREL_INLINE static Row lesser(Row a, Row b) { return a < b ? a : b; }

  // Leaves the least values of the cuts that miss the element, and then of those that cross it.
  EXACTREL_INLINE void gather(const CutMove& move, std::size_t before, Row* cuts) {
    const Row* const rows = table();
    const Row most = all(most_);
    Row* const end = cuts + 2 * move.entries();
    for (Row* row = cuts; row < end; ++row) *row = most;
    const Span<std::int32_t> targets = span_of(move.targets);
    for (const std::int32_t* to = targets.begin(); to < targets.end(); to += before)
      for (std::size_t i = 0; i < before; ++i) cuts[to[i]] = lesser(cuts[to[i]], rows[i]);
    for (Relaxation relaxation : move.relaxations) {
      const auto [stride, sides, to, from, added] = relaxation;
      const Row more = all(added);
      for (Row* side = cuts; side < end; side += stride * sides)
        for (Row* row = side; row < side + stride; ++row)
          row[to * stride] = lesser(row[to * stride], row[from * stride] + more);
    }
  }

  EXACTREL_INLINE void decide(const CutMove& move, std::size_t branch, const Row* cuts,
                              Ref* outcomes) {
    const std::size_t entries = move.entries();
    const auto* const to_come = move.to_come.data();
    const Row level = all(move.levels[branch]);
    Row* const rows = table();
    Row best = all(most_);
    for (std::size_t i = 0; i < entries; ++i) {
      const Row row = lesser(cuts[i], cuts[entries + i] + level);
      best = lesser(best, row + all(to_come[i][1]));
      rows[i] = row;
    }
    Row worst = best;
    for (std::size_t i = 0; i < entries; ++i) {
      const Row sure = all(to_come[i][0]);
      const Row row = lesser(rows[i], best - lesser(best, sure));
      worst = lesser(worst, row + sure);
      rows[i] = row;
    }
    for (std::size_t i = entries, size = words_after_ * PER_WORD * packed_; i < size; ++i)
      rows[i] = Row{};

    // As signed numbers, the three outcomes are 0, 1 and -1.
    static_assert(NEVER == 0 && ALWAYS == 1 && UNDECIDED == Ref(-1));
    const Row codes = best < all(least_) ? Row{} : worst == all(most_) ? all(1) : all(-1);
    std::make_signed_t<Entry> signs[PER_ROW];
    put(signs, codes);
    std::copy_n(signs, PER_ROW, outcomes);
  }

  // Processors shift whole words side by side, and not bytes, so these two shift rows as words.
  EXACTREL_INLINE void unpack(const Word* const* states, std::size_t size) {
    const std::size_t bits = bits_;
    const std::size_t used_bits = packed_ * bits;
    const Row mask = all((Word(1) << bits) - 1);
    Row* row = table();
    for (std::size_t w = 0; w < size; ++w) {
      Entry mixed[PER_ROW * PER_WORD];
      Entry parts[PER_WORD][PER_ROW];
      for (std::size_t lane = 0; lane < PER_ROW; ++lane)
        put(&mixed[lane * PER_WORD], states[lane][w]);
      for (std::size_t lane = 0; lane < PER_ROW; ++lane)
        for (std::size_t part = 0; part < PER_WORD; ++part)
          parts[part][lane] = mixed[lane * PER_WORD + part];
      for (const Entry* part : parts)
        for (std::size_t shift = 0; shift < used_bits; shift += bits, ++row)
          *row = Row(load<Four>(part) >> shift) & mask;
    }
  }

  EXACTREL_INLINE void pack(Word* next) {
    const std::size_t bits = bits_;
    const std::size_t used_bits = packed_ * bits;
    const Row* row = table();
    for (std::size_t w = 0, size = words_after_; w < size; ++w) {
      Entry mixed[PER_ROW * PER_WORD];
      alignas(Word) Entry parts[PER_WORD][PER_ROW];
      for (Entry* part : parts) {
        Four sum{};
        for (std::size_t shift = 0; shift < used_bits; shift += bits, ++row)
          sum |= Four(*row) << shift;
        *reinterpret_cast<Row*>(part) = Row(sum);
      }
      for (std::size_t lane = 0; lane < PER_ROW; ++lane)
        for (std::size_t part = 0; part < PER_WORD; ++part)
          mixed[lane * PER_WORD + part] = parts[part][lane];
      for (std::size_t lane = 0; lane < PER_ROW; ++lane)
        next[lane * size + w] = load<Word>(&mixed[lane * PER_WORD]);
    }
  }

  Reservation reserved_;
  const std::vector<CutMove> moves_;
  const Entry least_, most_;
  const std::size_t bits_, packed_;
  std::size_t words_after_ = 0;
  std::vector<Word> table_, cuts_;
};

}  // namespace exactrel
