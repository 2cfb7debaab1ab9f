// Bounds on the chance that no set of an open family holds.
// Twin: python/search.py, which makes do with the disjoint sets and so gives wider bounds.
#pragma once

#include <cmath>

#include "subfamily.hpp"

namespace exactrel {

template <class Isa, int Fixed>
class LeafBounds : Subfamily<Isa, Fixed> {
  using Base = Subfamily<Isa, Fixed>;
  using Base::count_, Base::filled, Base::heads_, Base::lengths_, Base::record_, Base::set;
  using Base::words, Base::worker_, typename Base::Mask;

 public:
  using Base::Base;

  // From below by Harris's inequality. From above by a few of the sets, since any of them is
  // enough. `of_bits` bounds each bit's chance on both sides.
  Bounds failure(Span<Bounds> of_bits) {
    multiply_columns(of_bits);
    this->measure();
    const double by_disjoint = of_disjoint_sets();
    const double most = std::min({by_disjoint, of_diverse_sets(), 1.0});
    double least = 1;
    for (int i = 0; i < count_ && least > 0; ++i) {
      least *= (1 - chance(i, 1) * (1 + rounding_)) * (1 - rounding_);
      if (least < most / 256) least = 0;
    }
    return {least, most};
  }

 private:
  static constexpr int MAX_DISJOINT = 16, MIN_DIVERSE = 8, MAX_DIVERSE = 12;
  // A component shared with an earlier choice counts as this many more of a set's length.
  static constexpr int OVERLAP_PENALTY = 12;

  void multiply_columns(Span<Bounds> of_bits) {
    of_columns_ = worker_.chances(record_.columns);
    int column = -1;
    int bits = 0;
    each_bit(record_.support(), record_.mask_words, [&](int bit) {
      if (record_.openers()[bit / 64] >> bit % 64 & 1) {
        ++column;
        of_columns_[column] = {1, 1};
      }
      const Ref ref = worker_.numbering.refs[64 * record_.first_word + bit];
      of_columns_[column][0] *= of_bits[ref - FIRST_BIT][0];
      of_columns_[column][1] *= of_bits[ref - FIRST_BIT][1];
      ++bits;
    });
    rounding_ = (bits + 4) * 0x1p-52;
  }

  double chance(int number, int side) const {
    double whole = 1;
    each_bit(set(number), words(), [&](int column) { whole *= of_columns_[column][side]; });
    return whole;
  }

  // Short sets that share no bit fail independently.
  double of_disjoint_sets() {
    double most = 1;
    Word* disjoint = worker_.order(count_);  // Each set's length, above its number.
    for (int i = 0; i < count_; ++i) disjoint[i] = Word(lengths_[i]) << 32 | i;
    int left = count_;
    for (int taken = 0; left && taken < MAX_DISJOINT; ++taken) {
      const int shortest = std::uint32_t(*std::min_element(disjoint, disjoint + left));
      most *= (1 - chance(shortest, 0) * (1 - rounding_)) * (1 + rounding_);
      int kept = 0;
      for (int i = 0; i < left; ++i) {
        // Always writing, and counting only what stays, leaves no branch to guess wrong.
        disjoint[kept] = disjoint[i];
        kept += !this->meets(set(std::uint32_t(disjoint[i])), set(shortest));
      }
      left = kept;
    }
    return most;
  }

  // Inclusion-exclusion over a few sets that overlap little. A larger family can afford more.
  double of_diverse_sets() {
    int taken = std::min(count_, MIN_DIVERSE);
    while (taken < std::min(count_, MAX_DIVERSE) && 1 << taken < 4 * count_ * words()) ++taken;
    const int all = (1 << taken) - 1;
    worker_.counts.effort += taken * (effort::PER_WORD_BOUNDED * count_ * words() + all / 4);
    // within[s] is to be the chance of the columns that no chosen set outside s asks for.
    double* within = worker_.subsets(all + 1);
    std::fill_n(within, all + 1, 1.0);
    const std::uint32_t* askers = choose_diverse(taken);
    for (std::uint32_t column = 0; column < record_.columns; ++column)
      if (askers[column]) within[askers[column]] *= of_columns_[column][0];
    for (int half = 1; half <= all; half *= 2)
      for (double* low = within; low < within + all; low += 2 * half)
        for (int i = 0; i < half; ++i) low[half + i] *= low[i];
    if (within[all] < 1e-280) return 1;
    double sums[2] = {};
    for (int held = 0; held <= all; ++held) sums[parity(held)] += within[all] / within[all ^ held];
    return sums[0] - sums[1] + (sums[0] + sums[1]) * (2 * rounding_ + all * 0x1p-52);
  }

  // For each column, a mask of the chosen sets that ask for it. Each choice is short, and avoids
  // the components of the earlier ones. It spoils `lengths_`.
  const std::uint32_t* choose_diverse(int taken) {
    std::uint32_t* askers = worker_.askers(record_.columns);
    std::fill_n(askers, record_.columns, 0);
    std::uint32_t* const penalties = lengths_;
    Mask own = filled(0);
    int best = std::min_element(penalties, penalties + count_) - penalties;
    for (int choice = 0;; ++choice) {
      each_bit(set(best), words(), [&](int column) { askers[column] |= 1 << choice; });
      if (choice + 1 == taken) return askers;
      for (int w = 0; w < words(); ++w) own[w] = set(best)[w] & heads_[w];
      penalties[best] = INT32_MAX;
      Word least = ~Word(0);  // A penalty, above its set's number.
      for (int i = 0, count = count_; i < count; ++i) {
        std::uint32_t penalty = penalties[i];
        for (int w = 0; w < words(); ++w)
          penalty += OVERLAP_PENALTY * count_bits(set(i)[w] & own[w]);
        penalties[i] = penalty;
        least = std::min(least, Word(penalty) << 32 | i);
      }
      best = std::uint32_t(least);
    }
  }

  Bounds* of_columns_ = nullptr;
  double rounding_ = 0;  // The relative error of a product of the bits' chances.
};

}  // namespace exactrel
