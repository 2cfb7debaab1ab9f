// Split flow, as a spec for the sweep. Twin: python/cut_values.py, which explains it.
//
// A batch of tables is held entry by entry, with a lane for each table. So every step is the same
// for all lanes, whatever the layout of a table.
#pragma once

#include "sweep.hpp"

namespace exactrel {

struct Relaxation {
  Amount stride, sides, to, from, added;
};

struct CutMove {
  Span<Amount> levels;
  Span<std::int32_t> targets;
  Span<Relaxation> relaxations;
  // The least cut through the elements to come: at their lowest levels, and then at their top.
  Span<Amount> to_come;

  std::size_t entries() const { return to_come.size / 2; }
};

struct CutProblem {
  std::vector<CutMove> moves;
  Amount least, most;
};

// An `Entry` must hold twice the greatest demand. A stored state packs several in each Entry.
template <class Entry>
class CutValues {
  struct alignas(32) Row : std::array<Entry, LANES> {};
  static constexpr std::size_t PER_WORD = sizeof(Word) / sizeof(Entry);

 public:
  explicit CutValues(CutProblem problem)
      : moves_(std::move(problem.moves)),
        least_(problem.least),
        most_(problem.most),
        bits_(64 - __builtin_clzll(problem.most)),
        packed_(8 * sizeof(Entry) / bits_) {}

  std::size_t moves() const { return moves_.size(); }
  std::size_t branches(std::size_t move) const { return moves_[move].levels.size; }
  std::size_t words(std::size_t move) const {
    return (entries_before(move) - 1) / (packed_ * PER_WORD) + 1;
  }
  void start(Word* state) const { *state = 0; }

  // Leaves the least values of the cuts that miss the element, and then of those that cross it.
  void load(std::size_t number, const Word* const* states) {
    const CutMove& move = moves_[number];
    const std::size_t before = entries_before(number);
    unpack(states, words(number));
    cuts_.assign(2 * move.entries(), each([&](int) { return most_; }));
    for (std::size_t first = 0; first < move.targets.size; first += before)
      for (std::size_t i = 0; i < before; ++i) lower(cuts_[move.targets[first + i]], table_[i], 0);
    for (const Relaxation step : move.relaxations)
      for (Row* row = cuts_.data(); row < cuts_.data() + cuts_.size();
           row += step.stride * step.sides)
        for (Amount i = 0; i < step.stride; ++i)
          lower(row[step.to * step.stride + i], row[step.from * step.stride + i], step.added);
  }

  void branch(std::size_t number, std::size_t branch, Word* next, Ref* outcomes) {
    const CutMove& move = moves_[number];
    const std::size_t entries = move.entries();
    const std::size_t size = words(number + 1);
    const Entry level = move.levels[branch];
    table_.resize(size * PER_WORD * packed_);
    Row* const table = table_.data();
    const Row* const cuts = cuts_.data();
    const Amount* const to_come = move.to_come.data;

    Row best = each([&](int) { return most_; });
    for (std::size_t i = 0; i < entries; ++i) {
      Row row = cuts[i];
      lower(row, cuts[entries + i], level);
      lower(best, row, to_come[entries + i]);
      table[i] = row;
    }
    Row worst = best;
    for (std::size_t i = 0; i < entries; ++i) {
      const Entry sure = to_come[i];
      Row row = table[i];
      lower(row, each([&](int lane) { return std::max(best[lane], sure) - sure; }), 0);
      lower(worst, row, sure);
      table[i] = row;
    }
    std::fill(table + entries, table + table_.size(), Row{});
    for (std::size_t lane = 0; lane < LANES; ++lane)
      outcomes[lane] = best[lane] < least_ ? NEVER : worst[lane] == most_ ? ALWAYS : UNDECIDED;
    pack(next, size);
  }

 private:
  std::size_t entries_before(std::size_t move) const {
    return move ? moves_[move - 1].entries() : 1;
  }

  template <class Lane>
  EXACTREL_INLINE static Row each(Lane of) {
    Row row;
#pragma GCC unroll 1
    for (std::size_t lane = 0; lane < LANES; ++lane) row[lane] = of(lane);
    return row;
  }

  // Lowers `row` to `other` plus `added`, where that is less.
  EXACTREL_INLINE static void lower(Row& row, const Row& other, Entry added) {
    row = each([&](int lane) {
      const Entry own = row[lane];
      const Entry sum = other[lane] + added;
      return own < sum ? own : sum;
    });
  }

  void unpack(const Word* const* states, std::size_t size) {
    table_.resize(size * PER_WORD * packed_);
    Row* row = table_.data();
    const Entry mask = (Word(1) << bits_) - 1;
    for (std::size_t w = 0; w < size; ++w) {
      Entry mixed[LANES * PER_WORD];
      Row parts[PER_WORD];
      for (std::size_t lane = 0; lane < LANES; ++lane)
        put(&mixed[lane * PER_WORD], states[lane][w]);
      for (std::size_t lane = 0; lane < LANES; ++lane)
        for (std::size_t part = 0; part < PER_WORD; ++part)
          parts[part][lane] = mixed[lane * PER_WORD + part];
      for (const Row& part : parts)
        for (std::size_t i = 0; i < packed_; ++i, ++row) {
          const Row shifted = as_words(part, [&](Four word) { return word >> i * bits_; });
          *row = each([&](int lane) { return shifted[lane] & mask; });
        }
    }
  }

  void pack(Word* next, std::size_t size) const {
    const Row* row = table_.data();
    for (std::size_t w = 0; w < size; ++w) {
      Entry mixed[LANES * PER_WORD];
      Row parts[PER_WORD];
      for (Row& part : parts) {
        Row sum{};
        for (std::size_t i = 0; i < packed_; ++i, ++row) {
          const Row shifted = as_words(*row, [&](Four word) { return word << i * bits_; });
          sum = each([&](int lane) { return sum[lane] | shifted[lane]; });
        }
        part = sum;
      }
      for (std::size_t lane = 0; lane < LANES; ++lane)
        for (std::size_t part = 0; part < PER_WORD; ++part)
          mixed[lane * PER_WORD + part] = parts[part][lane];
      for (std::size_t lane = 0; lane < LANES; ++lane)
        next[lane * size + w] = exactrel::load<Word>(&mixed[lane * PER_WORD]);
    }
  }

  // Processors shift words side by side, and not bytes.
  template <class Change>
  EXACTREL_INLINE static Row as_words(const Row& row, Change change) {
    Row changed;
    for (std::size_t lane = 0; lane < LANES; lane += 4 * PER_WORD)
      put(&changed[lane], change(exactrel::load<Four>(&row[lane])));
    return changed;
  }

  std::vector<CutMove> moves_;
  Entry least_, most_;
  std::size_t bits_, packed_;
  std::vector<Row> table_, cuts_;
};

}  // namespace exactrel
