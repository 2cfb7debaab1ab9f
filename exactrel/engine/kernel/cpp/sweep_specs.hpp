// The specs of a sweep, each made for the size of its problem.
#pragma once

#include <memory>

#include "cut_tables.hpp"
#include "strikes.hpp"

namespace exactrel {

// `moves` has the numbers of each `Move` in turn.
std::unique_ptr<SweepSpec> connectivity(Span<std::uint32_t> moves);
std::unique_ptr<SweepSpec> cut_values(const CutProblem& problem, MemoryBudget& budget,
                                      Poller& poll);
std::unique_ptr<SweepSpec> with_strikes(std::unique_ptr<SweepSpec> inner, Span<Strike> strikes);

}  // namespace exactrel
