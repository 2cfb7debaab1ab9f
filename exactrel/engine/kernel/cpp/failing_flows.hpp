// The maximal states whose greatest flow is short of the demand. Twin: python/failing_flows.py,
// which explains it.
#pragma once

#include "flow.hpp"
#include "listing.hpp"

namespace exactrel {

// The minimal sets of steps that part the source from the sink, one at a time.
class MinimalCuts {
 public:
  MinimalCuts(const FlowGraph& graph, const Flow& flow) : graph_(graph), flow_(flow) {
    Sides start(graph.nodes(), UNPLACED);
    start[graph.source] = NEAR;
    start[graph.sink] = FAR;
    pending_.push_back(std::move(start));
  }

  bool is_near(int node) const { return sides_[node] == NEAR; }
  bool has_more() const { return !pending_.empty(); }

  // Takes one branch of the search. True if that ends in a cut, whose steps are then in `cut`.
  bool step(std::vector<int>& cut) {
    Sides& sides = sides_;
    sides = std::move(pending_.back());
    pending_.pop_back();
    cut.clear();
    if (!absorb_dead_ends(sides)) return false;
    for (int step = 0; step < graph_.steps(); ++step) {
      const int head = graph_.heads[step];
      if (sides[graph_.tails[step]] != NEAR || sides[head] == NEAR) continue;
      cut.push_back(step);
      if (sides[head] == FAR) continue;
      pending_.push_back(sides);
      pending_.back()[head] = NEAR;
      sides[head] = FAR;
    }
    return true;
  }

 private:
  enum Side : std::uint8_t { UNPLACED, NEAR, FAR };
  using Sides = std::vector<Side>;

  // A node that is next to the near side, and has no other way to the sink, belongs to that side.
  bool absorb_dead_ends(Sides& sides) const {
    std::vector<bool> has_way(graph_.nodes());
    std::vector<int> pending{graph_.sink};
    has_way[graph_.sink] = true;
    for (std::size_t i = 0; i < pending.size(); ++i)
      for (int step : flow_.entering(pending[i])) {
        const int tail = graph_.tails[step];
        if (has_way[tail] || sides[tail] == NEAR) continue;
        has_way[tail] = true;
        pending.push_back(tail);
      }
    pending.clear();
    for (int node = 0; node < graph_.nodes(); ++node) {
      if (sides[node] == FAR && !has_way[node]) return false;
      if (sides[node] == NEAR) pending.push_back(node);
    }
    for (std::size_t i = 0; i < pending.size(); ++i)
      for (int step = graph_.first[pending[i]]; step < graph_.first[pending[i] + 1]; ++step) {
        const int head = graph_.heads[step];
        if (has_way[head] || sides[head] == NEAR) continue;
        sides[head] = NEAR;
        pending.push_back(head);
      }
    return true;
  }

  const FlowGraph graph_;
  const Flow& flow_;
  std::vector<Sides> pending_;
  Sides sides_;
};

// The twin tests each candidate afresh. Here one flow follows the candidates as they rise, and a
// candidate that it cannot fill, or that leaves a step no way to carry more, ends its branch.
class FailingFlows : public Listing {
 public:
  FailingFlows(const FlowGraph& graph, Poller poll)
      : Listing(std::move(poll)), graph_(graph), flow_(graph, poll_), cuts_(graph, flow_) {
    flow_.reset([&](int step) { return graph.top_level(step); });
    never_works_ = !sends(graph.demand);
  }

 private:
  static constexpr double EFFORT_PER_LOOK = 6e-9;

  // A step of the cut, and the flow as it was with all the earlier ones at their lowest.
  struct Digit {
    int step, rank;
    std::size_t mark;
  };

  bool step() override {
    if (never_works_) {
      emit([](Vectors&) {});
      return false;
    }
    if (has_candidate_) {
      if (is_maximal()) emit([&](Vectors& found) { write(found); });
      has_candidate_ = next_candidate();
    } else {
      if (!cuts_.has_more()) return false;
      has_candidate_ = cuts_.step(cut_) && first_candidate();
      flow_.looks += 3 * graph_.steps();
    }
    poll_(graph_.steps());
    effort = EFFORT_PER_LOOK * flow_.looks;
    return true;
  }

  bool sends(Amount amount) { return flow_.push(graph_.source, graph_.sink, amount) == amount; }
  bool is_lowered(Digit digit) const { return digit.rank < graph_.top(graph_.owners[digit.step]); }
  Amount level(Digit digit, int more = 0) const {
    return graph_.level(graph_.owners[digit.step], digit.rank + more);
  }
  Amount rise(Digit digit) const { return level(digit, 1) - level(digit); }

  bool first_candidate() {
    // A flow that fills the cut never comes back across it.
    const auto reset = [&](bool is_lowest) {
      flow_.reset([&](int step) -> Amount {
        const bool from_near = cuts_.is_near(graph_.tails[step]);
        if (from_near == cuts_.is_near(graph_.heads[step])) return graph_.top_level(step);
        if (!from_near) return 0;
        return is_lowest ? graph_.level(graph_.owners[step], 0) : graph_.top_level(step);
      });
    };
    reset(false);
    if (!sends(graph_.demand)) return false;
    reset(true);
    capacity_ = 0;
    for (int step : cut_) capacity_ += flow_.upper(step);
    if (capacity_ >= graph_.demand || !sends(capacity_)) return false;
    digits_.clear();
    for (int step : cut_) digits_.push_back({step, 0, flow_.mark()});
    return has_room_to_rise();
  }

  bool next_candidate() {
    for (std::size_t place = 0; place < digits_.size(); ++place) {
      Digit& digit = digits_[place];
      if (is_lowered(digit) && capacity_ + rise(digit) < graph_.demand && raise(digit)) {
        for (std::size_t i = 0; i <= place; ++i) digits_[i].mark = flow_.mark();
        return true;
      }
      capacity_ -= level(digit);
      digit.rank = 0;
      capacity_ += level(digit);
    }
    return false;
  }

  bool raise(Digit& digit) {
    const Amount more = rise(digit);
    flow_.undo(digit.mark);
    capacity_ += more;
    ++digit.rank;
    flow_.widen(digit.step, level(digit));
    return sends(more) && has_room_to_rise();
  }

  // Whether more could come to every step of the cut, and go on from every lowered one.
  bool has_room_to_rise() {
    sends(1);  // It fails, and marks the nodes that it came to.
    for (Digit digit : digits_)
      if (!flow_.was_reached(graph_.tails[digit.step])) return false;
    has_way_.assign(graph_.nodes(), false);
    pending_.clear();
    const auto reach = [&](int node) {
      if (has_way_[node] || cuts_.is_near(node)) return;
      has_way_[node] = true;
      pending_.push_back(node);
    };
    reach(graph_.sink);
    for (std::size_t i = 0; i < pending_.size(); ++i) {
      const int node = pending_[i];
      for (int step : flow_.entering(node))
        if (flow_.amount(step) < flow_.upper(step)) reach(graph_.tails[step]);
      for (int step = graph_.first[node]; step < graph_.first[node + 1]; ++step)
        if (flow_.amount(step)) reach(graph_.heads[step]);
    }
    flow_.looks += graph_.steps();
    for (Digit digit : digits_)
      if (is_lowered(digit) && !has_way_[graph_.heads[digit.step]]) return false;
    return true;
  }

  bool is_maximal() {
    const Amount missing = graph_.demand - capacity_;
    for (Digit digit : digits_)
      if (is_lowered(digit) && rise(digit) < missing) return false;
    if (missing == 1) return true;  // `has_room_to_rise` has shown it.
    const std::size_t mark = flow_.mark();
    for (Digit digit : digits_) {
      if (!is_lowered(digit)) continue;
      flow_.widen(digit.step, level(digit, 1));
      if (!sends(missing)) return false;
      flow_.undo(mark);
    }
    return true;
  }

  void write(Vectors& found) const {
    for (Digit digit : digits_)
      if (is_lowered(digit)) found.add(graph_.owners[digit.step], digit.rank + 1);
  }

  const FlowGraph graph_;
  Flow flow_;
  MinimalCuts cuts_;
  std::vector<int> cut_;
  std::vector<Digit> digits_;
  Amount capacity_ = 0;
  bool never_works_, has_candidate_ = false;
  std::vector<std::uint8_t> has_way_;
  std::vector<int> pending_;
};

}  // namespace exactrel
