// Finds which of many sets hold one of many others, a block of sets at a time.
#pragma once

#include "simd.hpp"
#include "worker.hpp"

namespace exactrel {

// A block keeps each column as a mask over its sets, so a set is tried on them all at once.
class Absorption {
 public:
  static constexpr int BLOCK = 512;

  Absorption(Worker& worker, int words) : worker_(worker), words_(words) {
    worker.absorber_columns.clear();
  }

  // An absorber is given by its highest column of each component, which implies the lower ones.
  void add(const Word* tops) {
    auto& columns = worker_.absorber_columns;
    each_bit(tops, words_, [&](int column) { columns.push_back(2 * column); });
    ++columns.back();  // Marks the last.
  }

  // Copies to `out` the sets that hold no absorber, and counts them.
  template <class Isa>
  int sift(const Word* sets, int count, Word* out) {
    return Isa::run([=] { return sift_blocks(sets, count, out); });
  }

 private:
  static constexpr int SPAN = BLOCK / 64;

  int sift_blocks(const Word* sets, int count, Word* out) {
    const std::size_t words = words_;
    int kept = 0;
    Word* holders = worker_.holders(64 * std::size_t(words_) * SPAN);
    for (int first = 0; first < count; first += BLOCK) {
      worker_.poll(worker_.absorber_columns.size() / 8);
      const int size = std::min(BLOCK, count - first);
      for (int w = 0; w < words_; ++w) {
        Word* square = holders + 64 * w * SPAN;
        for (int i = 0; i < size; ++i)
          square[i % 64 * SPAN + i / 64] = sets[std::size_t(first + i) * words_ + w];
        transpose(square);
      }
      const std::array<Word, SPAN> absorbed = absorbed_in(holders);
      for (int i = 0; i < size; ++i) {
        if (absorbed[i / 64] >> i % 64 & 1) continue;
        for (std::size_t w = 0; w < words; ++w)
          out[kept * words + w] = sets[(first + i) * words + w];
        ++kept;
      }
    }
    return kept;
  }

  // Transposes SPAN squares of 64 by 64 bits, which lie side by side, by swapping their quarters.
  static void transpose(Word* squares) {
    Word low_halves = UINT32_MAX;
    for (int half = 32; half; half /= 2) {
      for (int row = 0; row < 64; row = (row + half + 1) & ~half)
        for (int lane = 0; lane < SPAN; lane += 4) {
          Word* upper = squares + row * SPAN + lane;
          Word* lower = upper + half * SPAN;
          const Four change = (load<Four>(upper) >> half ^ load<Four>(lower)) & low_halves;
          put(upper, load<Four>(upper) ^ change << half);
          put(lower, load<Four>(lower) ^ change);
        }
      low_halves ^= low_halves << half / 2;
    }
  }

  std::array<Word, SPAN> absorbed_in(const Word* holders) const {
    Four absorbed[SPAN / 4] = {};
    Four holding[SPAN / 4] = {~Four{}, ~Four{}};
    for (std::uint32_t column : worker_.absorber_columns) {
      const Word is_last = -Word(column % 2);  // All ones or none, to save a branch.
      for (int i = 0; i < SPAN / 4; ++i) {
        holding[i] &= load<Four>(holders + column / 2 * SPAN + 4 * i);
        absorbed[i] |= holding[i] & is_last;
        holding[i] |= is_last;
      }
    }
    return load<std::array<Word, SPAN>>(absorbed);
  }

  Worker& worker_;
  const int words_;
};

}  // namespace exactrel
