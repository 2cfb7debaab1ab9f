// The kinds of listing. Each is explained in the header of its name.
#pragma once

#include <memory>

#include "flow.hpp"
#include "listing.hpp"
#include "memory.hpp"

namespace exactrel {

std::unique_ptr<Listing> acyclic_flows(const FlowGraph& graph, MemoryBudget& budget, Poller poll);
std::unique_ptr<Listing> minimal_flows(const FlowGraph& graph, MemoryBudget&, Poller poll);
std::unique_ptr<Listing> failing_flows(const FlowGraph& graph, MemoryBudget&, Poller poll);
std::unique_ptr<Listing> transversals(Family family, Span<std::int32_t> owners,
                                      Span<std::int32_t> ranks, MemoryBudget& budget, Poller poll);

}  // namespace exactrel
