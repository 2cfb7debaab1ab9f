// The sweeps that the kernel offers.
#pragma once

#include <memory>

#include "connectivity.hpp"
#include "cut_values.hpp"

namespace exactrel {

std::unique_ptr<Sweep> sweep_connectivity(Span<Move> moves, Pruning pruning, MemoryBudget& budget,
                                          Poller poll);
std::unique_ptr<Sweep> sweep_cut_values(CutProblem problem, Pruning pruning, MemoryBudget& budget,
                                        Poller poll);

}  // namespace exactrel
