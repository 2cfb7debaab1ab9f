#include "flow.hpp"

namespace exactrel {

FlowSolver::FlowSolver(const FlowGraph& graph, Poller own)
    : poll(std::move(own)), flow(graph, poll) {}

Amount FlowSolver::send(Span<std::int32_t> state) { return flow.send(state); }

Ranks FlowSolver::minimise(std::size_t most) { return flow.minimise(most); }

}  // namespace exactrel
