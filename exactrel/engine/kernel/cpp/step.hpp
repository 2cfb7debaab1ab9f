// One step of the decomposition: turn an open family into a gate over smaller families.
// The step depends on the family alone, so the circuit is the same whichever thread takes it.
// Twin: python/search.py.
#pragma once

#include <numeric>

#include "absorption.hpp"
#include "sieve.hpp"
#include "subfamily.hpp"

namespace exactrel {

typedef float Eight EXACTREL_VECTOR(32) EXACTREL_ALIGNED(4);

// A byte's bits, as eight floats.
inline constexpr auto BYTE_BITS = [] {
  std::array<float, 8 * 256> bits{};
  for (int i = 0; i < 8 * 256; ++i) bits[i] = i / 8 >> i % 8 & 1;
  return bits;
}();

// What a set adds to a column's score, by the shortest set's length and by how much longer it is.
// Among long sets, one more component makes little difference.
inline constexpr auto WEIGHTS = [] {
  std::array<std::array<float, 64>, 32> weights{};
  for (int shortest = 0; shortest < 32; ++shortest) {
    const float fall = std::max(0.42f, 1 - 2.75f / (shortest + 1));
    weights[shortest][0] = 1;
    for (int i = 1; i < 64; ++i) weights[shortest][i] = weights[shortest][i - 1] * fall;
  }
  return weights;
}();

template <class Isa, int Fixed>
class Step : Subfamily<Isa, Fixed> {
  using Base = Subfamily<Isa, Fixed>;
  using Base::copy, Base::count_, Base::filled, Base::gate_of, Base::heads_, Base::length;
  using Base::lengths_, Base::shortest_, Base::words, Base::worker_, typename Base::Mask;
  using Base::product, Base::record_, Base::room, Base::row, Base::set, Base::sets_;

 public:
  using Base::Base;

  // For a family that is not in canonical form yet.
  Ref adopt() { return gate_of(sets_, count_, false); }

  Gate decompose() {
    this->measure();
    return prefers_products() ? add_products() : pivot();
  }

 private:
  // A pivot settles one component for all sets, and a product a whole set at once. Products win
  // where the sets are few for their columns, are long, or hardly overlap, unless there are very
  // many.
  bool prefers_products() const {
    if (worker_.rule != Rule::MIXED) return worker_.rule == Rule::PRODUCTS;
    if (count_ < 6 || count_ > 6000) return false;
    const int total = std::accumulate(lengths_, lengths_ + count_, 0);
    const bool is_few = 8 * count_ < 5 * int(record_.columns);
    const bool is_sparse = 9 * std::size_t(total) < 2 * std::size_t(count_) * length(heads_.data());
    return (count_ >= 16 && total >= 8 * count_) || (count_ <= 1000 && (is_few || is_sparse));
  }

  // The column in the most short sets. Of many equals it takes the middle one, which halves a
  // chain.
  int best_column() {
    float* weights = worker_.weights(count_);
    float* scores = worker_.scores(64 * words());
    const auto& by_excess = WEIGHTS[std::min<std::size_t>(shortest_, WEIGHTS.size() - 1)];
    for (int i = 0, count = count_; i < count; ++i)
      weights[i] = by_excess[std::min<std::size_t>(lengths_[i] - shortest_, by_excess.size() - 1)];
    for (int first = 0, columns = record_.columns; first < columns; first += 32) {
      Eight sums[4] = {};
      auto bytes = reinterpret_cast<const unsigned char*>(sets_) + first / 8;
      for (int i = 0, count = count_; i < count; ++i) {
        for (int b = 0; b < 4; ++b) sums[b] += load<Eight>(&BYTE_BITS[8 * bytes[b]]) * weights[i];
        bytes += 8 * words();
      }
      std::memcpy(scores + first, sums, sizeof sums);
    }
    float best = 0;
    each_bit(heads_.data(), words(), [&](int column) { best = std::max(best, scores[column]); });
    Word* ties = worker_.order(record_.columns + 1);
    int tied = 0;
    each_bit(heads_.data(), words(), [&](int column) {
      ties[tied] = column;
      tied += scores[column] == best;
    });
    return ties[tied > 16 ? tied / 2 : 0];
  }

  // Branches on the best column, together with the heads that occur exactly where it does.
  Gate pivot() {
    ++worker_.counts.pivots;
    const int column = best_column();
    Mask group = filled(0);
    group[column / 64] = Word(1) << column % 64;
    Word* with = room(worker_.with);
    Word* without = room(worker_.without);
    Word* merged = room(worker_.merged);
    const int holders = this->deal(sets_, count_, group, with, without);
    const int others = count_ - holders;
    const Mask elsewhere = this->tally(without, others).any;
    group = this->tally(with, holders).all;
    for (int w = 0; w < words(); ++w) group[w] &= heads_[w] & ~elsewhere[w];

    for (int i = 0; i < holders; ++i)
      for (int w = 0; w < words(); ++w) row(with, i)[w] &= ~group[w];
    // Only a set that lost the group can absorb another, and only if all its bits occur elsewhere.
    const bool are_many = holders * words() >= 96 && others >= 96;
    const int kept = are_many ? sift_by_columns(with, holders, without, others, elsewhere)
                              : sift_by_rows(with, holders, without, others, elsewhere);
    merge(with, holders, sets_, kept, merged);
    const Ref low = gate_of(without, others, true);
    const Ref condition = product(group.data());
    return {CHOICE, condition, gate_of(merged, holders + kept, true), low};
  }

  // Both copy to `sets_` the `others` that hold none of the `shorter` sets, and count them.
  int sift_by_rows(Word* shorter, int count, Word* others, int other_count, const Mask& used) {
    Word* blocks = room(worker_.spare);  // Four sets at a time, word by word.
    int absorbers = 0;
    for (int i = 0; i < count; ++i) {
      for (int w = 0; w < words(); ++w)
        row(blocks, absorbers & ~3)[4 * w + absorbers % 4] = row(shorter, i)[w];
      absorbers += this->holds(used.data(), row(shorter, i));
    }
    for (; absorbers % 4; ++absorbers)
      for (int w = 0; w < words(); ++w)
        row(blocks, absorbers & ~3)[4 * w + absorbers % 4] = ~Word(0);
    worker_.counts.effort +=
        std::size_t(other_count) * absorbers * words() / effort::COMPARISONS_PER_UNIT;
    int kept = 0;
    for (int i = 0; i < other_count; ++i) {
      if (absorbers > 256) worker_.poll(absorbers / 8);
      copy(row(others, i), set(kept));
      kept += !holds_any(row(others, i), blocks, absorbers);
    }
    return kept;
  }

  int sift_by_columns(Word* shorter, int count, Word* others, int other_count, const Mask& used) {
    Absorption absorption(worker_, words());
    Mask tops = filled(0);
    for (int i = 0; i < count; ++i) {
      if (!this->holds(used.data(), row(shorter, i))) continue;
      for (int w = 0; w < words(); ++w) tops[w] = highest(row(shorter, i)[w], w);
      absorption.add(tops.data());
    }
    worker_.counts.effort +=
        worker_.absorber_columns.size() * (other_count / Absorption::BLOCK + 2);
    return absorption.sift<Isa>(others, other_count, sets_);
  }

  // Of a set's columns in word w, each component's highest. Whoever holds those holds the others.
  Word highest(Word columns, int w) const { return columns & ~((columns & ~heads_[w]) >> 1); }

  bool holds_any(const Word* set, const Word* blocks, int count) const {
    for (; count; count -= 4) {
      Four outside = {};
      for (int w = 0; w < words(); ++w) outside |= load<Four>(blocks + 4 * w) & ~set[w];
      if (Isa::any_zero(reinterpret_cast<const Word*>(&outside))) return true;
      blocks += 4 * words();
    }
    return false;
  }

  void merge(Word* a, int a_count, Word* b, int b_count, Word* out) const {
    Word* const a_end = row(a, a_count);
    Word* const b_end = row(b, b_count);
    for (; a < a_end && b < b_end; out += words()) {
      bool first = this->precedes(a, b);
      copy(first ? a : b, out);
      a += first * words();  // Multiplying saves a branch that would often be guessed wrong.
      b += !first * words();
    }
    out = std::copy(a, a_end, out);
    std::copy(b, b_end, out);
  }

  // U(F) = U(F without z) + P(z) * (1 - U(the other sets, given z)), for the longest set z.
  // In a large family several sets are taken off in turn, which saves storing each remainder.
  Gate add_products() {
    const int most = std::clamp(count_ - 16, 1, std::clamp(count_ / 4, 64, 256));
    worker_.counts.effort += effort::PER_WORD_SIEVED * count_ * words();
    const std::size_t enough = worker_.counts.effort + effort::LONG_STEP;
    Word* order = worker_.ranking(count_);
    for (int i = 0; i < count_; ++i) order[i] = Word(length(set(i))) << 32 | i;
    if (most > 1)
      sort_many(order, count_);
    else
      std::swap(*std::max_element(order, order + count_), order[count_ - 1]);
    auto ranked = [&](int rank) { return set(std::uint32_t(order[rank])); };

    Sieve sieve(worker_.holders, record_.columns, count_);
    for (int rank = 0; rank < count_ - 1; ++rank) sieve.add(rank, ranked(rank), words());

    Gate* terms = worker_.terms(most);
    Word* given = room(worker_.with);
    Mask tops = filled(0);
    int taken = 0;
    for (; taken < most && worker_.counts.effort < enough; ++taken) {
      ++worker_.counts.products;
      worker_.counts.effort += effort::PER_TERM;
      Word* last = ranked(count_ - 1 - taken);
      int kept = 0;
      auto highest_left = [&](int rank) {
        worker_.poll(count_ / 64);
        worker_.counts.effort += effort::PER_SET_TRIED + count_ / effort::SETS_SIEVED_PER_UNIT;
        for (int w = 0; w < words(); ++w) tops[w] = highest(ranked(rank)[w] & ~last[w], w);
        return tops.data();
      };
      sieve.sift(count_ - 1 - taken, words(), highest_left, [&](int rank) {
        Word* rest = row(given, kept++);
        for (int w = 0; w < words(); ++w) rest[w] = ranked(rank)[w] & ~last[w];
      });
      Ref condition = product(last);
      terms[taken] = {ADDITION, condition, gate_of(given, kept, false), NEVER};
      std::fill_n(last, words(), 0);
    }
    int left = 0;
    for (int i = 0; i < count_; ++i) {
      copy(set(i), set(left));
      left += length(set(left)) > 0;
    }
    terms[taken - 1].low = gate_of(sets_, count_ - taken, true);
    for (int term = taken - 1; term; --term) terms[term - 1].low = worker_.add(terms[term]);
    return terms[0];
  }
};

}  // namespace exactrel
