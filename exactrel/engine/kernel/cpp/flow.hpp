// A least-cost flow, kept within bounds that tighten. Twin: python/flow.py, which explains it.
#pragma once

#include "base.hpp"

namespace exactrel {

using Ranks = std::vector<std::int32_t>;

// See engine/flow_graph.py.
struct FlowGraph {
  Span<std::int32_t> first, tails, heads, owners;
  Span<Amount> costs;
  Span<std::int64_t> offsets;
  Span<Amount> levels;
  int source, sink;
  Amount demand, budget;

  int nodes() const { return first.size - 1; }
  int steps() const { return heads.size; }
  int components() const { return offsets.size - 1; }
  int top(int component) const { return offsets[component + 1] - offsets[component] - 1; }
  Amount level(int component, int rank) const {
    return levels[offsets[component] + std::min(rank, top(component))];
  }
  Amount top_level(int step) const { return levels[offsets[owners[step] + 1] - 1]; }
  // The lowest rank at which the step carries that amount.
  int rank_for(int step, Amount amount) const {
    const Amount* own = &levels[offsets[owners[step]]];
    return std::lower_bound(own, own + top(owners[step]), amount) - own;
  }
};

// Every change is written on a trail, so that it can be undone.
class Flow {
 public:
  Flow(const FlowGraph& graph, Poller& poll)
      : graph_(graph),
        poll_(poll),
        has_costs_(std::any_of(graph.costs.begin(), graph.costs.end(), [](Amount c) { return c; })),
        steps_(graph.steps()),
        steps_of_(graph.components()),
        entering_(graph.nodes()),
        labels_(graph.nodes()) {
    for (int step = 0; step < graph.steps(); ++step) {
      steps_of_[graph.owners[step]].push_back(step);
      entering_[graph.heads[step]].push_back(step);
    }
  }

  // The steps that searches have looked at.
  std::size_t looks = 0;

  Amount cost() const { return cost_; }
  bool is_affordable() const { return cost_ <= graph_.budget; }
  Amount amount(int step) const { return steps_[step].amount; }
  Amount upper(int step) const { return steps_[step].upper; }
  Amount lower(int step) const { return steps_[step].lower; }
  const std::vector<int>& steps_of(int component) const { return steps_of_[component]; }
  const std::vector<int>& entering(int node) const { return entering_[node]; }
  // Whether the last search came to the node.
  bool was_reached(int node) const { return labels_[node].search == searches_; }

  std::size_t mark() const { return trail_.size(); }
  void undo(std::size_t mark) {
    for (; trail_.size() > mark; trail_.pop_back()) *trail_.back().first = trail_.back().second;
  }

  // Starts again with no flow, and with `capacity(step)` on each step.
  template <class Capacity>
  void reset(Capacity capacity) {
    for (int step = 0; step < graph_.steps(); ++step) steps_[step] = {0, capacity(step), 0};
    looks += graph_.steps();
    cost_ = 0;
    trail_.clear();
  }

  // Sends as much of the demand as the state allows, and gives that amount.
  Amount send(Span<std::int32_t> state) {
    reset([&](int step) { return graph_.level(graph_.owners[step], state[graph_.owners[step]]); });
    return push(graph_.source, graph_.sink, graph_.demand);
  }

  // Moves up to `wanted` along the cheapest ways, and gives the amount that it moved.
  Amount push(int from, int to, Amount wanted) {
    Amount left = wanted;
    while (left && search(from, to)) {
      Amount moved = left;
      for (int node = to; node != from; node = labels_[node].previous)
        moved = std::min(moved, room(labels_[node].step, node));
      for (int node = to; node != from; node = labels_[node].previous) {
        const int step = labels_[node].step;
        change(step, graph_.heads[step] == node ? moved : -moved);
      }
      left -= moved;
    }
    return wanted - left;
  }

  // Each of these two gives false if no affordable flow is left. Then it must be undone.
  bool at_most(int step, Amount most) {
    Step& own = steps_[step];
    if (most >= own.upper) return true;
    if (most < own.lower) return false;
    set(own.upper, most);
    return shift(step, std::min<Amount>(0, most - own.amount));
  }

  bool at_least(int step, Amount least) {
    Step& own = steps_[step];
    if (least > own.upper) return false;
    set(own.lower, std::max(own.lower, least));
    return shift(step, std::max<Amount>(0, least - own.amount));
  }

  // More room for a flow that has no costs.
  void widen(int step, Amount most) { set(steps_[step].upper, most); }

  // Confines the flow to a state that is minimal within its bounds, and gives that state.
  // Only the first `most` of the components that the flow uses are tried at a lower rank.
  Ranks minimise(std::size_t most = SIZE_MAX) {
    Ranks ranks = confine_to_own_levels();
    for (int component = 0; component < graph_.components() && most; ++component) {
      most -= ranks[component] > 0;
      while (ranks[component] && try_rank(component, ranks[component] - 1)) --ranks[component];
    }
    return ranks;
  }

  // Confines the component to that rank, if the flow can do with it.
  bool try_rank(int component, int rank) {
    const std::size_t before = mark();
    for (int step : steps_of_[component])
      if (!at_most(step, graph_.level(component, rank))) {
        undo(before);
        return false;
      }
    return true;
  }

 private:
  struct Step {
    Amount lower, upper, amount;
  };
  struct Label {
    std::size_t search = 0;
    Amount cost;
    int previous, step;
    bool is_queued;
  };

  void set(Amount& place, Amount value) {
    trail_.emplace_back(&place, place);
    place = value;
  }

  void change(int step, Amount by) {
    set(steps_[step].amount, steps_[step].amount + by);
    if (has_costs_) set(cost_, cost_ + by * graph_.costs[step]);
  }

  // Changes a step's amount, and sends the difference round it.
  bool shift(int step, Amount by) {
    if (!by) return true;
    change(step, by);
    const int tail = graph_.tails[step];
    const int head = graph_.heads[step];
    const Amount moved = by < 0 ? push(tail, head, -by) : push(head, tail, by);
    return moved == std::abs(by) && is_affordable();
  }

  // How much more can go along the step, or against it, towards that end.
  Amount room(int step, int towards) const {
    const Step& own = steps_[step];
    return graph_.heads[step] == towards ? own.upper - own.amount : own.amount - own.lower;
  }

  Ranks confine_to_own_levels() {
    Ranks ranks(graph_.components());
    for (int step = 0; step < graph_.steps(); ++step) {
      std::int32_t& rank = ranks[graph_.owners[step]];
      if (amount(step)) rank = std::max(rank, graph_.rank_for(step, amount(step)));
    }
    for (int step = 0; step < graph_.steps(); ++step)
      at_most(step, graph_.level(graph_.owners[step], ranks[graph_.owners[step]]));
    looks += 2 * graph_.steps();
    return ranks;
  }

  // Bellman and Ford's search with a queue. With no costs it is a search by breadth.
  bool search(int from, int to) {
    ++searches_;
    labels_[from] = {searches_, 0, from, -1, true};
    queue_.assign(1, from);
    const std::size_t before = looks;
    for (std::size_t i = 0; i < queue_.size() && (has_costs_ || !was_reached(to)); ++i) {
      const int node = queue_[i];
      labels_[node].is_queued = false;
      for (int step = graph_.first[node]; step < graph_.first[node + 1]; ++step)
        if (steps_[step].amount < steps_[step].upper)
          reach(graph_.heads[step], node, step, graph_.costs[step]);
      for (int step : entering_[node])
        if (steps_[step].amount > steps_[step].lower)
          reach(graph_.tails[step], node, step, -graph_.costs[step]);
      looks += graph_.first[node + 1] - graph_.first[node] + entering_[node].size();
    }
    poll_(looks - before);
    return was_reached(to);
  }

  void reach(int node, int previous, int step, Amount added) {
    Label& label = labels_[node];
    const Amount cost = labels_[previous].cost + added;
    const bool is_new = !was_reached(node);
    if (!is_new && cost >= label.cost) return;
    if (is_new || !label.is_queued) queue_.push_back(node);
    label = {searches_, cost, previous, step, true};
  }

  const FlowGraph graph_;
  Poller& poll_;
  const bool has_costs_;
  std::vector<Step> steps_;
  Amount cost_ = 0;
  std::vector<std::pair<Amount*, Amount>> trail_;
  std::vector<std::vector<int>> steps_of_, entering_;
  std::vector<Label> labels_;
  std::vector<int> queue_;
  std::size_t searches_ = 0;
};

// A flow with a poller of its own.
struct FlowSolver {
  FlowSolver(const FlowGraph& graph, Poller own);
  FlowSolver(const FlowSolver&) = delete;

  Amount send(Span<std::int32_t> state);
  Ranks minimise(std::size_t most);

  Poller poll;
  Flow flow;
};

}  // namespace exactrel
