// Two scans over sparse sets. Twin: python/sets.py.
#pragma once

#include <numeric>

#include "base.hpp"

namespace exactrel {

// The numbers of the sets that hold no other; of equal sets, the first.
inline std::vector<std::int64_t> minimal_sets(const Family& family, Poller& poll) {
  std::vector<std::int64_t> order(family.size()), kept;
  std::vector<std::size_t> length(family.size()), holders(family.bits());
  std::iota(order.begin(), order.end(), 0);
  for (auto set : order) {
    family.each_bit(set, [&](int bit) {
      ++length[set];
      ++holders[bit];
    });
    poll(length[set]);
  }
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
      poll(filed[bit].size() / 8 + 1);
      absorbed = absorbed || std::any_of(filed[bit].begin(), filed[bit].end(), is_inside);
      if (holders[bit] < holders[rarest]) rarest = bit;
    });
    if (absorbed) continue;
    kept.push_back(set);
    filed[rarest].push_back({sketch, set});
  }
  std::sort(kept.begin(), kept.end());
  return kept;
}

// Vector v's tests are starts[v]..starts[v + 1], each of one component against a threshold.
struct Tests {
  Span<std::int64_t> starts;
  Span<std::int32_t> components;
  Span<Word> thresholds;
};

struct Unmet {
  std::vector<Word> samples;
  std::size_t trials = 0;  // How often a sample was tried on a vector.
};

// The samples that pass no vector's tests. A sample is a random word, which gives each component
// a draw only when one is needed. A test is passed if (draw < threshold) == below.
inline Unmet unmet_samples(Span<Word> samples, const Tests& tests, bool below, Poller& poll) {
  auto passes = [&](Word sample, std::int64_t test) {  // The draw is SplitMix64's.
    Word z = sample + Word(tests.components[test] + 1) * 0x9e3779b97f4a7c15;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
    z = (z ^ z >> 27) * 0x94d049bb133111eb;
    return ((z ^ z >> 31) < tests.thresholds[test]) == below;
  };
  Unmet unmet;
  for (Word sample : samples) {
    bool met = false;
    std::size_t vector = 0;
    for (; !met && vector + 1 < tests.starts.size; ++vector) {
      const auto end = tests.starts[vector + 1];
      auto test = tests.starts[vector];
      while (test < end && passes(sample, test)) ++test;
      met = test == end;
    }
    poll(vector);
    unmet.trials += vector;
    if (!met) unmet.samples.push_back(sample);
  }
  return unmet;
}

}  // namespace exactrel
