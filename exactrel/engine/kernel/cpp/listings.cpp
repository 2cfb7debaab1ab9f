#include "listings.hpp"

#include "acyclic_flows.hpp"
#include "failing_flows.hpp"
#include "minimal_flows.hpp"
#include "transversals.hpp"

namespace exactrel {

Vectors Listing::more(std::size_t most, double until, bool keeps) {
  keeps_ = keeps;
  while (!is_finished && count < most && effort < until && found_.size < MOST_ENTRIES) {
    poll_();
    is_finished = !step();
  }
  Vectors block = std::exchange(found_, {});
  if (!is_finished) found_.make_room(block.size + block.size / 8);
  return block;
}

std::unique_ptr<Listing> acyclic_flows(const FlowGraph& graph, MemoryBudget& budget, Poller poll) {
  return std::make_unique<AcyclicFlows>(graph, budget, std::move(poll));
}

std::unique_ptr<Listing> minimal_flows(const FlowGraph& graph, MemoryBudget&, Poller poll) {
  return std::make_unique<MinimalFlows>(graph, std::move(poll));
}

std::unique_ptr<Listing> failing_flows(const FlowGraph& graph, MemoryBudget&, Poller poll) {
  return std::make_unique<FailingFlows>(graph, std::move(poll));
}

std::unique_ptr<Listing> transversals(Family family, Span<std::int32_t> owners,
                                      Span<std::int32_t> ranks, MemoryBudget& budget, Poller poll) {
  return std::make_unique<Transversals>(family, owners, ranks, budget, std::move(poll));
}

}  // namespace exactrel
