// From vectors of ranks to sets of bits. Twin: python/sets.py.
#include "scans.hpp"

namespace exactrel {

NumberedLevels number_levels(Span<std::int32_t> components, Span<std::int32_t> ranks,
                             Span<std::int64_t> offsets, Poller& poll) {
  constexpr std::size_t BLOCK = 1 << 14;
  auto each_entry = [&](auto visit) {
    for (std::size_t first = 0; first < ranks.size; first += BLOCK) {
      poll(BLOCK);
      const std::size_t past = std::min(first + BLOCK, ranks.size);
      for (std::size_t entry = first; entry < past; ++entry) visit(entry);
    }
  };
  std::vector<std::int32_t> bit_of_level(offsets[offsets.size - 1]);
  std::int32_t* const bits = bit_of_level.data();
  each_entry([=](std::size_t entry) { bits[offsets[components[entry]] + ranks[entry]] = true; });
  NumberedLevels numbered;
  bool is_renumbered = false;
  for (std::size_t component = 0; component + 1 < offsets.size; ++component)
    for (auto level = offsets[component]; level < offsets[component + 1]; ++level) {
      if (!std::exchange(bits[level], numbered.used.size())) continue;
      is_renumbered |= numbered.used.size() != component;
      numbered.used.push_back(level);
    }
  if (!is_renumbered) return numbered;
  numbered.tops.resize(ranks.size);
  each_entry([=, tops = numbered.tops.data()](std::size_t entry) {
    tops[entry] = bits[offsets[components[entry]] + ranks[entry]];
  });
  return numbered;
}

}  // namespace exactrel
