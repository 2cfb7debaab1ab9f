// Two ways from a minimal family to its ZDD, which numbers the bits by their places in an order.
#pragma once

#include "trie.hpp"
#include "zdd.hpp"

namespace exactrel {

// For a family whose sets each fit in a few words. It deals them out by one bit after another.
template <int Words>
class MaskEncoder {
 public:
  MaskEncoder(Zdd& zdd, Poller& poll) : zdd_(zdd), poll_(poll) {}

  Zdd::Id encode(const Family& family, const std::vector<std::int32_t>& place_of) {
    std::vector<Mask> of_top(family.bits());
    for (int top = 0; top < int(family.bits()); ++top) {
      if (family.firsts[top] != top) of_top[top] = of_top[top - 1];
      of_top[top].words[place_of[top] / 64] |= Word(1) << place_of[top] % 64;
    }
    Region<Mask> sets(family.size());
    for (std::size_t set = 0; set < family.size(); ++set) {
      poll_();
      Mask bits{};
      for (int top : family.tops_of(set)) bits |= of_top[top];
      sets[set] = bits;
    }
    return node_of(sets.data(), sets.data() + family.size(), Mask{});
  }

 private:
  struct Mask {
    Word words[Words];

    void operator|=(const Mask& other) {
      for (int w = 0; w < Words; ++w) words[w] |= other.words[w];
    }
    void operator&=(const Mask& other) {
      for (int w = 0; w < Words; ++w) words[w] &= other.words[w];
    }
  };

  // The sets agree on the bits in `done`, and are taken without them.
  Zdd::Id node_of(Mask* first, Mask* past, const Mask& done) {
    poll_(past - first);
    Mask any = *first;
    Mask all = *first;
    for (const Mask* set = first + 1; set < past; ++set) {
      any |= *set;
      all &= *set;
    }
    Zdd::Id sets = Zdd::EMPTY_SET;
    if (past - first > 1) {
      int word = 0;
      while (any.words[word] == all.words[word]) ++word;
      const int shift = lowest_bit(any.words[word] ^ all.words[word]);
      Mask* const middle = deal(first, past, word, shift);
      // Shared bits after the first that differs are left to the two halves.
      all.words[word] &= (Word(1) << shift) - 1;
      for (int later = word + 1; later < Words; ++later) all.words[later] = 0;
      Mask passed = all;
      passed.words[word] |= Word(1) << shift;
      const Zdd::Id high = node_of(first, middle, passed);
      sets = zdd_.node(64 * word + shift, node_of(middle, past, passed), high);
    }
    for (int word = Words; word--;)
      for (Word shared = all.words[word] & ~done.words[word]; shared;) {
        const int shift = highest_bit(shared);
        sets = zdd_.node(64 * word + shift, Zdd::NO_SETS, sets);
        shared ^= Word(1) << shift;
      }
    return sets;
  }

  // Moves the sets that have the bit to the front, and gives where they end.
  static Mask* deal(Mask* first, Mask* past, int word, int shift) {
    Mask* middle = first;
    for (Mask* set = first; set < past; ++set) {
      // Always swapping leaves no branch to guess wrong.
      const Word has_bit = set->words[word] >> shift & 1;
      std::swap(*set, *middle);
      middle += has_bit;
    }
    return middle;
  }

  Zdd& zdd_;
  Poller& poll_;
};

// For any family. `firsts` has, for each place, that of its component's first bit.
inline Zdd::Id encode_by_trie(const Family& family, const std::vector<std::int32_t>& place_of,
                              Span<std::int32_t> firsts, Zdd& zdd, Poller& poll) {
  std::vector<std::int32_t> places(family.tops.begin(), family.tops.end());
  for (int& top : places) top = place_of[top];
  for (std::size_t set = 0; set < family.size(); ++set) {
    poll(family.tops_of(set).size);
    std::sort(places.begin() + family.starts[set], places.begin() + family.starts[set + 1]);
  }
  const Trie trie({family.starts, span_of(places), firsts}, poll);
  std::vector<Zdd::Id> ids(trie.nodes().size());
  for (std::size_t number = ids.size(); number--;) {
    const Trie::Node& node = trie.nodes()[number];
    poll(node.children + 1);
    Zdd::Id sets = node.children ? Zdd::NO_SETS : Zdd::EMPTY_SET;
    const auto rest = node.children ? Span<std::int32_t>{} : trie.rest_of_first(node);
    for (std::size_t i = rest.size; i--;)
      for (int bit = rest[i]; bit >= firsts[rest[i]]; --bit)
        sets = zdd.node(bit, Zdd::NO_SETS, sets);

    // A component's bits are taken from the top down, with the child, if any, that stops at each.
    for (std::size_t past = node.first_child + node.children; past > node.first_child;) {
      const int highest = trie.nodes()[--past].top;
      Zdd::Id reaching = ids[past];
      for (int bit = highest; bit > firsts[highest]; --bit) {
        const bool has_child = past > node.first_child && trie.nodes()[past - 1].top == bit - 1;
        reaching = zdd.node(bit, has_child ? ids[--past] : Zdd::NO_SETS, reaching);
      }
      sets = zdd.node(firsts[highest], sets, reaching);
    }
    ids[number] = sets;
  }
  return ids[0];
}

}  // namespace exactrel
