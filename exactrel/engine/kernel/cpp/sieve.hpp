// Finds the minimal sets of a family many times over, as different columns become true.
// It keeps each column as a mask over the sets, so that one pass finds all that hold a set.
#pragma once

#include "simd.hpp"
#include "worker.hpp"

namespace exactrel {

class Sieve {
 public:
  Sieve(Scratch<Word>& space, std::size_t columns, int sets)
      : span_((sets + 63) / 64),
        alive_(space((columns + 1) * (span_ + 1) + 2 * SPARE)),
        offsets_(alive_ + span_ + SPARE),
        columns_(offsets_ + columns) {
    std::fill_n(columns_, columns * span_, 0);
  }

  void add(int number, const Word* set, int words) {
    each_bit(set, words,
             [&](int column) { holders(column)[number / 64] |= Word(1) << number % 64; });
  }

  // Calls keep(number) for the minimal ones among the first `count` sets. rest(number) gives the
  // columns that a set still needs. The sooner the short sets come, the less work there is.
  template <class Rest, class Keep>
  void sift(int count, int words, Rest rest, Keep keep) {
    const int used = (count + 63) / 64;
    std::fill_n(alive_, used, ~Word(0));
    alive_[used - 1] >>= -count & 63;
    for (int w = 0; w < used; ++w)
      for (Word untried = alive_[w]; untried; untried &= alive_[w]) {
        const Word own = untried & -untried;
        drop_holders(rest(64 * w + lowest_bit(own)), words, used);
        alive_[w] |= own;
        untried ^= own;
      }
    each_bit(alive_, used, keep);
  }

 private:
  static constexpr int SPARE = 8;  // Masks are read this many words at a time.

  Word* holders(int column) const { return columns_ + column * span_; }

  void drop_holders(const Word* set, int words, int used) {
    if (used == 1) {
      Word all = ~Word(0);
      each_bit(set, words, [&](int column) { all &= *holders(column); });
      *alive_ &= ~all;
      return;
    }
    // Local copies, which the stores below cannot be thought to change.
    Word* const offsets = offsets_;
    Word* const alive = alive_;
    const Word* const columns = columns_;
    int count = 0;
    each_bit(set, words, [&](int column) { offsets[count++] = column * span_; });
    for (int w = 0; w < used; w += 8) {
      Four first = load<Four>(alive + w);
      Four second = load<Four>(alive + w + 4);
      for (int i = 0; i < count; ++i) {
        first &= load<Four>(columns + offsets[i] + w);
        second &= load<Four>(columns + offsets[i] + w + 4);
      }
      put(alive + w, load<Four>(alive + w) ^ first);
      put(alive + w + 4, load<Four>(alive + w + 4) ^ second);
    }
  }

  const std::size_t span_;
  Word *const alive_, *const offsets_, *const columns_;
};

}  // namespace exactrel
