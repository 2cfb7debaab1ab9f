// State-space decomposition, in any arithmetic. Twin: python/boxes.py.
#pragma once

#include "base.hpp"

namespace exactrel {

// The probability of a union, as a sum over disjoint boxes of states in which some set holds.
class BoxSum {
 public:
  BoxSum(Family family, std::size_t& boxes)
      : family_(family),
        words_(family.bits() / 64 + 1),
        sets_(family.size() * words_),
        boxes_(boxes) {
    for (std::size_t set = 0; set < family.size(); ++set)
      family.each_bit(set, [&](int bit) { insert(&sets_[set * words_], bit); });
  }

  template <class A, class V = typename A::Value>
  std::vector<V> operator()(const A& math, Span<V> bits, Poller& poll) const {
    std::vector<Box> nested(1);
    nested[0].reached.resize(words_);
    nested[0].missed.resize(words_);
    for (std::size_t set = 0; set < family_.size(); ++set) nested[0].qualified.push_back(set);
    choose_set(nested[0]);
    V sum{};
    boxes_ = 0;
    for (std::size_t depth = 0;;) {
      if (depth + 1 == nested.size()) nested.emplace_back();
      Box& box = nested[depth];
      poll(box.qualified.size() * words_);
      if (split_off(box, nested[depth + 1])) {
        ++depth;
        choose_set(nested[depth]);
        continue;
      }
      sum = math.add(sum, chance(math, bits, box));
      ++boxes_;
      if (!depth) return {sum};
      --depth;
    }
  }

 private:
  // The states in which all the `reached` bits are true, and no level that ends at a `missed` bit
  // is reached. `asked` has the tops of the chosen set that are still to be split on.
  struct Box {
    std::vector<Word> reached, missed;
    std::vector<std::size_t> qualified;
    Span<std::int32_t> asked;
  };

  static bool has(const Word* set, int bit) { return set[bit / 64] >> bit % 64 & 1; }
  static void insert(Word* set, int bit) { set[bit / 64] |= Word(1) << bit % 64; }

  // Raises the lower corner to what all the sets ask, and takes the set that asks least beyond it.
  void choose_set(Box& box) const {
    for (std::size_t w = 0; w < words_; ++w) {
      Word common = ~Word(0);
      for (std::size_t set : box.qualified) common &= sets_[set * words_ + w];
      box.reached[w] |= common;
    }
    int least = INT32_MAX;
    for (std::size_t set : box.qualified) {
      int beyond = 0;
      for (std::size_t w = 0; w < words_; ++w)
        beyond += count_bits(sets_[set * words_ + w] & ~box.reached[w]);
      if (beyond >= least) continue;
      least = beyond;
      box.asked = family_.tops_of(set);
    }
  }

  // Moves to `part` the states that miss the next level asked. False if the box meets them all.
  bool split_off(Box& box, Box& part) const {
    const std::int32_t* top = box.asked.begin();
    while (top < box.asked.end() && has(box.reached.data(), *top)) ++top;
    if (top == box.asked.end()) return false;
    box.asked = {top + 1, std::size_t(box.asked.end() - top - 1)};
    part.reached = box.reached;
    part.missed = box.missed;
    insert(part.missed.data(), *top);
    part.qualified.clear();
    for (std::size_t set : box.qualified)
      if (!has(&sets_[set * words_], *top)) part.qualified.push_back(set);
    for (int bit = family_.firsts[*top]; bit <= *top; ++bit) insert(box.reached.data(), bit);
    return true;
  }

  template <class A, class V>
  V chance(const A& math, Span<V> bits, const Box& box) const {
    V whole = math.one();
    each_bit(box.reached.data(), words_, [&](int bit) { whole = math.mul(whole, bits[bit]); });
    int previous = -1;
    each_bit(box.missed.data(), words_, [&](int top) {
      // A component's lowest missed level implies the others.
      if (std::exchange(previous, family_.firsts[top]) == family_.firsts[top]) return;
      V rest = bits[top];
      for (int bit = family_.firsts[top]; bit < top; ++bit)
        if (!has(box.reached.data(), bit)) rest = math.mul(rest, bits[bit]);
      whole = math.mul(whole, math.sub(math.one(), rest));
    });
    return whole;
  }

  const Family family_;
  const std::size_t words_;
  std::vector<Word> sets_;
  std::size_t& boxes_;
};

}  // namespace exactrel
