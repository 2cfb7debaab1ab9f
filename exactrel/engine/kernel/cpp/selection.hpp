// Some bits of a word, which can be moved together and spread out again.
#pragma once

#include "simd.hpp"

namespace exactrel {

// Where the processor has no quick instruction for it, a bit moves down by the number of gaps below
// it, one binary digit of that number at a time. The moves depend on the mask alone.
class Selection {
 public:
  Selection() = default;
  template <class Isa>
  Selection(Word mask, Isa) : mask_(mask) {
    if (Isa::selects_bits()) return;
    Word gaps = ~mask << 1;
    for (int digit = 0; digit < DIGITS; ++digit) {
      Word is_odd = gaps;
      for (int shift = 1; shift < 64; shift *= 2) is_odd ^= is_odd << shift;
      movers_[digit] = mask & is_odd;
      mask = (mask & ~is_odd) | movers_[digit] >> (1 << digit);
      gaps &= ~is_odd;
    }
  }

  int size() const { return count_bits(mask_); }

  // The selected bits of `word`, moved together.
  template <class Isa>
  Word extract(Word word, Isa) const {
    if (Isa::selects_bits()) return Isa::extract(word, mask_);
    word &= mask_;
    for (int digit = 0; digit < DIGITS; ++digit)
      word = (word & ~movers_[digit]) | (word & movers_[digit]) >> (1 << digit);
    return word;
  }

  // The low bits of `word`, spread out to the selected places.
  template <class Isa>
  Word deposit(Word word, Isa) const {
    if (Isa::selects_bits()) return Isa::deposit(word, mask_);
    for (int digit = DIGITS; digit--;)
      word = (word & ~movers_[digit]) | (word << (1 << digit) & movers_[digit]);
    return word & mask_;
  }

 private:
  static constexpr int DIGITS = 6;
  Word mask_;
  Word movers_[DIGITS];
};

}  // namespace exactrel
