// Distinct sets, which can be found again whatever the order of their tops.
#pragma once

#include "base.hpp"

namespace exactrel {

// A set's hash is the sum of these over its tops.
inline Word hash_of_top(int top) { return mix(mix(top, 1), 2); }

class SetIndex {
 public:
  explicit SetIndex(std::size_t bits) : marks_(bits) {}

  // Empties the index, and gives the sets that it held.
  Sets take() {
    slots_.assign(FIRST_SLOTS, 0);
    hashes_.clear();
    return std::exchange(sets_, {});
  }
  const Sets& sets() const { return sets_; }

  // The number of a set in which no top repeats. A new set gets the next number.
  std::size_t intern(Span<std::int32_t> tops) {
    Word hash = 0;
    ++mark_;
    for (int top : tops) {
      hash += hash_of_top(top);
      marks_[top] = mark_;
    }
    auto is_marked = [&](Span<std::int32_t> known) {
      bool is_same = known.size == tops.size;
      for (int top : known) is_same &= marks_[top] == mark_;
      return is_same;
    };
    const std::size_t number = find(hash, is_marked);
    if (number == sets_.size()) add(hash, tops);
    return number;
  }

  // The number of the set with this hash that passes the test, or else the next number.
  template <class Test>
  std::size_t find(Word hash, Test is_sought) const {
    const std::size_t last = slots_.size() - 1;
    for (std::size_t at = hash & last; slots_[at]; at = (at + 1) & last) {
      const std::size_t known = slots_[at] - 1;
      if (hashes_[known] == hash && is_sought(sets_.tops_of(known))) return known;
    }
    return sets_.size();
  }

  void add(Word hash, Span<std::int32_t> tops) {
    sets_.add(tops);
    hashes_.push_back(hash);
    place(sets_.size() - 1);
    if (2 * sets_.size() > slots_.size()) grow();
  }

 private:
  static constexpr std::size_t FIRST_SLOTS = 64;

  void place(std::size_t set) {
    std::size_t at = hashes_[set] & (slots_.size() - 1);
    while (slots_[at]) at = (at + 1) & (slots_.size() - 1);
    slots_[at] = set + 1;
  }

  void grow() {
    slots_.assign(4 * slots_.size(), 0);
    for (std::size_t set = 0; set < hashes_.size(); ++set) place(set);
  }

  Sets sets_;
  std::vector<Word> hashes_;
  std::vector<std::uint32_t> slots_ = std::vector<std::uint32_t>(FIRST_SLOTS);
  std::vector<Word> marks_;  // The tops of the set that is sought have the latest mark.
  Word mark_ = 0;
};

}  // namespace exactrel
