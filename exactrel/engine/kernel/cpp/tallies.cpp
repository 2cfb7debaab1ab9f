#include "tallies.hpp"

namespace exactrel {

std::unique_ptr<Tally> successors(MemoryBudget& budget) {
  return std::make_unique<Successors>(budget);
}

std::unique_ptr<Tally> rounded_masses(Span<RoundedMasses::Mass> chances, double least_chance) {
  return std::make_unique<RoundedMasses>(chances, least_chance);
}

std::unique_ptr<Tally> exact_masses(Span<std::int64_t> starts, Span<Word> words, Poller poll) {
  return std::make_unique<ExactMasses>(starts, words, std::move(poll));
}

}  // namespace exactrel
