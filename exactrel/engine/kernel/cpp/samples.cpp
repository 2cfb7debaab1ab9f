// Sampled states, tried on vectors. Twin: python/sets.py.
#include "scans.hpp"

namespace exactrel {

Unmet unmet_samples(Span<Word> samples, const Tests& tests, bool below, Poller& poll) {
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
