// Each spec on the driver, with states no larger than its problem needs.
#include "sweeps.hpp"

namespace exactrel {
namespace {

template <class Spec>
std::unique_ptr<Sweep> sweep_of(Spec spec, Pruning pruning, MemoryBudget& budget, Poller poll) {
  return std::make_unique<SweepOf<Spec>>(std::move(spec), pruning, budget, std::move(poll));
}

}  // namespace

std::unique_ptr<Sweep> sweep_connectivity(Span<Move> moves, Pruning pruning, MemoryBudget& budget,
                                          Poller poll) {
  std::uint32_t last_slot = 0;
  for (const Move& move : moves) last_slot = std::max({last_slot, move.tail, move.head});
  if (last_slot < 15) return sweep_of(Connectivity<std::uint16_t>(moves), pruning, budget, poll);
  return sweep_of(Connectivity<std::uint32_t>(moves), pruning, budget, poll);
}

std::unique_ptr<Sweep> sweep_cut_values(CutProblem problem, Pruning pruning, MemoryBudget& budget,
                                        Poller poll) {
  if (problem.most <= INT8_MAX)
    return sweep_of(CutValues<std::uint8_t>(std::move(problem)), pruning, budget, poll);
  if (problem.most <= INT16_MAX)
    return sweep_of(CutValues<std::uint16_t>(std::move(problem)), pruning, budget, poll);
  return sweep_of(CutValues<Word>(std::move(problem)), pruning, budget, poll);
}

}  // namespace exactrel
