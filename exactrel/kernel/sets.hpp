// Two scans over sparse sets. Twin: twins/sets.py.
#pragma once

#include <numeric>

#include "base.hpp"

namespace exactrel {

// The numbers of the sets that hold no other; of equal sets, the first.
inline std::vector<std::int64_t> minimal_sets(const Family& family, Pulse& pulse) {
  std::vector<std::int64_t> order(family.size()), kept;
  std::vector<std::size_t> length(family.size()), holders(family.bits());
  std::iota(order.begin(), order.end(), 0);
  for (auto set : order) family.each_bit(set, [&](int bit) { ++length[set], ++holders[bit]; });
  std::stable_sort(order.begin(), order.end(),
                   [&](auto a, auto b) { return length[a] < length[b]; });

  // A kept set is filed under its rarest bit, so only sets that have that bit look at it.
  std::vector<std::vector<std::pair<Word, std::int64_t>>> filed(family.bits());
  std::vector<std::int64_t> last_holder(family.bits(), -1);
  for (auto set : order) {
    if (!length[set]) return {set};
    Word sketch = 0;
    for (int top : family.tops_of(set))
      sketch |= Word(1) << (family.firsts[top] * 0x9e3779b9u >> 26);
    family.each_bit(set, [&](int bit) { last_holder[bit] = set; });
    auto is_inside = [&](const auto& other) {
      if (other.first & ~sketch) return false;
      auto tops = family.tops_of(other.second);
      return std::all_of(tops.begin(), tops.end(),
                         [&](int top) { return last_holder[top] == set; });
    };
    bool absorbed = false;
    int rarest = family.tops_of(set)[0];
    family.each_bit(set, [&](int bit) {
      pulse(filed[bit].size() / 8 + 1);
      absorbed = absorbed || std::any_of(filed[bit].begin(), filed[bit].end(), is_inside);
      if (holders[bit] < holders[rarest]) rarest = bit;
    });
    if (!absorbed) kept.push_back(set), filed[rarest].push_back({sketch, set});
  }
  std::sort(kept.begin(), kept.end());
  return kept;
}

// The samples that pass no vector's tests. A sample is a random word, which gives each component
// a draw only when one is needed. A test is passed if (draw < threshold) == below.
inline std::vector<Word> unmet_samples(Span<Word> samples, Span<std::int64_t> starts,
                                       Span<std::int32_t> components, Span<Word> thresholds,
                                       bool below, Pulse& pulse) {
  auto draw = [](Word sample, Word component) {  // SplitMix64
    Word z = sample + (component + 1) * 0x9e3779b97f4a7c15;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
    z = (z ^ z >> 27) * 0x94d049bb133111eb;
    return z ^ z >> 31;
  };
  std::vector<Word> unmet;
  for (Word sample : samples) {
    bool met = false;
    for (std::size_t vector = 0; !met && vector + 1 < starts.size; ++vector) {
      auto test = starts[vector], end = starts[vector + 1];
      while (test < end && (draw(sample, components[test]) < thresholds[test]) == below) ++test;
      met = test == end;
      pulse();
    }
    if (!met) unmet.push_back(sample);
  }
  return unmet;
}

}  // namespace exactrel
