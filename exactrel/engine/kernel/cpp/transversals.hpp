// The cuts of any family of sets. Twin: python/transversals.py, which explains it.
#pragma once

#include "listing.hpp"
#include "memory.hpp"
#include "simd.hpp"

namespace exactrel {

class Transversals : public Listing {
 public:
  // Each bit has an owner and a rank, which are what a cut lists.
  Transversals(Family family, Span<std::int32_t> owners, Span<std::int32_t> ranks,
               MemoryBudget& budget, Poller poll)
      : Listing(std::move(poll)),
        owners_(owners),
        ranks_(ranks),
        words_(family.size() / 64 + 1),
        reserved_(budget),
        bit_words_(family.bits() / 64 + 1),
        free_(bit_words_, ~Word(0)) {
    reserved_.add((2 * family.bits() * words_ + family.size() * bit_words_) * sizeof(Word));
    sets_.resize(family.size() * bit_words_);
    holding_.resize(family.bits() * words_);
    ending_.resize(family.bits() * words_);
    Choice& root = make_choice(0);
    for (std::size_t set = 0; set < family.size(); ++set) {
      poll_(family.tops_of(set).size);
      const Word mask = Word(1) << set % 64;
      root.unhit[set / 64] |= mask;
      family.each_bit(set, [&](int bit) {
        holding_[bit * words_ + set / 64] |= mask;
        sets_[set * bit_words_ + bit / 64] |= Word(1) << bit % 64;
      });
      for (int top : family.tops_of(set)) ending_[top * words_ + set / 64] |= mask;
    }
  }

 private:
  static constexpr double EFFORT_PER_STEP = 2e-7, EFFORT_PER_WORD = 1e-9;

  // The sets that the earlier bits leave unhit or hit once, and the bits to try next.
  struct Choice {
    std::vector<Word> unhit, hit_once;
    std::vector<int> bits;
    std::size_t tried;
    int bit() const { return bits[tried - 1]; }
  };

  bool step() override {
    poll_(words_);
    effort += EFFORT_PER_STEP + EFFORT_PER_WORD * words_;
    if (is_new_) {
      is_new_ = false;
      if (!with_best_instructions([&](auto) { return choose_bits(choices_[depth_]); }))
        emit([&](Vectors& found) { write(found); });
      return true;
    }
    make_choice(depth_ + 1);
    Choice& choice = choices_[depth_];
    if (choice.tried) flip_freedom(choice.bit());
    if (choice.tried == choice.bits.size()) {
      if (!depth_) return false;
      --depth_;
      return true;
    }
    ++choice.tried;
    is_new_ = hit(choice, choices_[depth_ + 1]);
    depth_ += is_new_;
    return true;
  }

  Choice& make_choice(std::size_t depth) {
    if (depth == choices_.size()) {
      reserved_.add(2 * words_ * sizeof(Word));
      choices_.push_back({std::vector<Word>(words_), std::vector<Word>(words_), {}, 0});
    }
    return choices_[depth];
  }

  void flip_freedom(int bit) { free_[bit / 64] ^= Word(1) << bit % 64; }

  // The free bits of the first unhit set that has the fewest. False if all sets are hit.
  bool choose_bits(Choice& choice) {
    const Word* best = nullptr;
    int fewest = INT32_MAX;
    std::size_t compared = 0;
    for (std::size_t w = 0; w < words_ && fewest; ++w)
      for (Word rest = choice.unhit[w]; rest; rest &= rest - 1, ++compared) {
        const Word* set = sets_.data() + (64 * w + lowest_bit(rest)) * bit_words_;
        int free = 0;
        for (std::size_t i = 0; i < bit_words_; ++i) free += count_bits(set[i] & free_[i]);
        if (free >= fewest) continue;
        fewest = free;
        best = set;
      }
    poll_(compared);
    effort += EFFORT_PER_WORD * compared * (bit_words_ + 1);
    choice.bits.clear();
    choice.tried = 0;
    for (std::size_t i = 0; best && i < bit_words_; ++i)
      for (Word rest = best[i] & free_[i]; rest; rest &= rest - 1)
        choice.bits.push_back(64 * i + lowest_bit(rest));
    for (int bit : choice.bits) flip_freedom(bit);
    return best;
  }

  // Takes the choice's bit. False if that leaves some bit without a set of its own.
  bool hit(const Choice& choice, Choice& next) {
    const Word* holding = &holding_[choice.bit() * words_];
    for (std::size_t w = 0, words = words_; w < words; ++w) {
      next.hit_once[w] = (choice.hit_once[w] & ~holding[w]) | (choice.unhit[w] & holding[w]);
      next.unhit[w] = choice.unhit[w] & ~holding[w];
    }
    for (std::size_t depth = depth_ + 1; depth--;) {
      const Word* ending = &ending_[choices_[depth].bit() * words_];
      std::size_t w = 0;
      while (w < words_ && !(ending[w] & next.hit_once[w])) ++w;
      if (w == words_) return false;
    }
    return true;
  }

  void write(Vectors& found) const {
    for (std::size_t depth = 0; depth < depth_; ++depth)
      found.add(owners_[choices_[depth].bit()], ranks_[choices_[depth].bit()]);
  }

  const Span<std::int32_t> owners_, ranks_;
  const std::size_t words_;
  Reservation reserved_;
  // For each bit, the sets that hold it, and those whose need of its component it ends.
  std::vector<Word> holding_, ending_;
  // Each set as bits, and the bits that may still be chosen.
  const std::size_t bit_words_;
  std::vector<Word> sets_, free_;
  std::vector<Choice> choices_;
  std::size_t depth_ = 0;
  bool is_new_ = true;
};

}  // namespace exactrel
