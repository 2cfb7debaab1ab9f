// The d-MPs of any levels. Twin: python/minimal_flows.py, which explains it.
#pragma once

#include "flow.hpp"
#include "listing.hpp"

namespace exactrel {

class MinimalFlows : public Listing {
 public:
  MinimalFlows(const FlowGraph& graph, Poller poll)
      : Listing(std::move(poll)), graph_(graph), flow_(graph, poll_), trial_(graph, poll_) {
    flow_.reset([&](int step) { return graph.top_level(step); });
    const Amount sent = flow_.push(graph.source, graph.sink, graph.demand);
    is_new_box_ = sent == graph.demand && flow_.is_affordable();
  }

 private:
  static constexpr double EFFORT_PER_LOOK = 6e-9;

  // A step, and the level that its amount must pass.
  struct Passing {
    int step;
    Amount passed;
  };
  struct Box {
    std::vector<Passing> needs;
    std::size_t next, mark;
  };

  bool step() override {
    if (is_new_box_) examine_box();
    is_new_box_ = false;
    while (!is_new_box_ && !boxes_.empty()) is_new_box_ = enter_next_box();
    effort = EFFORT_PER_LOOK * (flow_.looks + trial_.looks);
    return is_new_box_;
  }

  void examine_box() {
    const std::size_t mark = flow_.mark();
    const Ranks ranks = flow_.minimise();
    boxes_.push_back({open_needs(ranks), 0, mark});
    if (is_minimal(ranks)) {
      emit([&](Vectors& found) {
        for (int component = 0; component < graph_.components(); ++component)
          if (ranks[component]) found.add(component, ranks[component]);
      });
    }
  }

  // Only a component that the box holds up can be higher than it need be.
  bool is_minimal(const Ranks& ranks) {
    trial_.send(span_of(ranks));
    for (int step = 0; step < graph_.steps(); ++step) {
      const int component = graph_.owners[step];
      if (flow_.lower(step) && trial_.try_rank(component, ranks[component] - 1)) return false;
    }
    return true;
  }

  // Those that the box does not force already, in the order of a walk along the flow.
  std::vector<Passing> open_needs(const Ranks& ranks) const {
    std::vector<Passing> needs;
    std::vector<bool> is_seen(graph_.nodes());
    std::vector<int> pending;
    const auto visit = [&](int node) {
      if (is_seen[node]) return;
      is_seen[node] = true;
      for (int step = graph_.first[node]; step < graph_.first[node + 1]; ++step)
        if (flow_.amount(step)) pending.push_back(step);
    };
    visit(graph_.source);
    // A forced step can keep up a cycle that the walk from the source does not meet.
    for (int start = 0; start <= graph_.nodes(); ++start) {
      while (!pending.empty()) {
        const int step = pending.back();
        pending.pop_back();
        visit(graph_.heads[step]);
        const int rank = ranks[graph_.owners[step]];
        if (!rank) continue;
        const Amount passed = graph_.level(graph_.owners[step], rank - 1);
        Amount net = flow_.amount(step);
        for (int other : flow_.steps_of(graph_.owners[step]))
          if (other != step) net -= flow_.amount(other);
        if (net > passed && flow_.lower(step) <= passed) needs.push_back({step, passed});
      }
      if (start < graph_.nodes()) visit(start);
    }
    return needs;
  }

  // In the next box the earlier needs are all met, and one more is not.
  bool enter_next_box() {
    Box& box = boxes_.back();
    flow_.undo(box.mark);
    if (box.next == box.needs.size() || (box.next && !force(box.needs[box.next - 1]))) {
      boxes_.pop_back();
      return false;
    }
    box.mark = flow_.mark();
    const Passing need = box.needs[box.next];
    ++box.next;
    return flow_.at_most(need.step, need.passed);
  }

  bool force(Passing need) {
    for (int other : flow_.steps_of(graph_.owners[need.step]))
      if (other != need.step && !flow_.at_most(other, 0)) return false;
    return !closes_cycle(need.step) && flow_.at_least(need.step, need.passed + 1);
  }

  // With the steps that are forced. A d-MP always has a flow without a cycle.
  bool closes_cycle(int step) const {
    std::vector<int> pending{graph_.heads[step]};
    for (std::size_t i = 0; i < pending.size(); ++i)
      for (int next = graph_.first[pending[i]]; next < graph_.first[pending[i] + 1]; ++next) {
        const int head = graph_.heads[next];
        if (!flow_.lower(next) || std::count(pending.begin(), pending.end(), head)) continue;
        if (head == graph_.tails[step]) return true;
        pending.push_back(head);
      }
    return false;
  }

  const FlowGraph graph_;
  Flow flow_, trial_;
  std::vector<Box> boxes_;
  bool is_new_box_;
};

}  // namespace exactrel
