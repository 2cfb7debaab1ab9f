// The loops over sets and samples that run to their end in one call. Each has a file of its own.
#pragma once

#include "base.hpp"

namespace exactrel {

struct NumberedLevels {
  std::vector<std::int32_t> tops;  // Left empty if each entry's bit has its component's number.
  std::vector<std::int64_t> used;
};

// Component c's levels are counted from offsets[c]. Those that some entry asks for are the bits.
NumberedLevels number_levels(Span<std::int32_t> components, Span<std::int32_t> ranks,
                             Span<std::int64_t> offsets, Poller& poll);

// The numbers of the sets that hold no other; of equal sets, the first.
std::vector<std::int64_t> minimal_sets(const Family& family, Poller& poll);

struct Gaps {
  Sets missed;
  std::vector<double> chances;
  std::size_t boxes = 0;
  double passed_over = 0;
};

// The first `paths` sets are paths, and the others cuts. `below` is each level's chance of not
// being reached.
Gaps likely_gaps(Family known, std::size_t paths, Span<double> below, double least_chance,
                 std::size_t max_boxes, bool by_misses, Poller& poll);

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
Unmet unmet_samples(Span<Word> samples, const Tests& tests, bool below, Poller& poll);

}  // namespace exactrel
