// The d-MPs where no arc has a gap in its levels. Twin: python/acyclic_flows.py, which explains it.
//
// The search comes to the same state by many ways. It goes on from each only once, and afterwards
// takes the endings that it found there, or only their number.
#pragma once

#include "endings.hpp"
#include "flow.hpp"

namespace exactrel {

class AcyclicFlows : public Listing {
 public:
  AcyclicFlows(const FlowGraph& graph, MemoryBudget& budget, Poller poll)
      : Listing(std::move(poll)),
        graph_(graph),
        rest_(graph, poll_),
        nodes_(graph.nodes()),
        ready_(graph.nodes() / 64 + 1),
        field_bits_(highest_bit(graph.demand) + 3),
        state_(graph.nodes() / (64 / field_bits_) + 2),
        endings_(state_.size(), budget) {
    for (Node& node : nodes_) node.most = graph.demand;
    limit_throughput();
    measure_costs();
    mark_those_that_can_wait();
    nodes_[graph.source].held = graph.demand;
    for (int node = 0; node < graph.nodes(); ++node) {
      nodes_[node].word = 1 + node / (64 / field_bits_);
      nodes_[node].shift = node % (64 / field_bits_) * field_bits_;
    }
    refresh(graph.source);
    least_cost_ = graph.demand * nodes_[graph.source].cost_to_sink;
  }

 private:
  static constexpr double EFFORT_PER_MOVE = 2.5e-7, EFFORT_PER_LOOK = 6e-9,
                          EFFORT_PER_ENDING = 3e-8;
  static constexpr int CLOSES = -1, WAITS = -2, STATE = -3, FORGOTTEN = -1;

  struct Node {
    Amount held = 0, most = 0, cost_to_sink = 0;
    bool is_closed = false, is_waiting = false, can_wait = false;
    int word = 0, shift = 0;  // Of its field in the state.
  };
  // A node that closes or waits, or an amount that a node sends along a step. Before each
  // closing or waiting comes a STATE, with its number in place of a node.
  struct Choice {
    int step, node;
    Amount amount;
    bool head_was_waiting;
  };

  bool step() override {
    if (is_replaying_) {
      effort += EFFORT_PER_ENDING;
      emit([&](Vectors& found) { endings_.write(found); });
      is_replaying_ = endings_.next();
      return is_replaying_ || take_next_choice();
    }
    effort += EFFORT_PER_MOVE;
    poll_(state_.size());
    return (least_cost_ <= graph_.budget && enter_state()) || take_next_choice();
  }

  // False if there is nothing more to do in the present state.
  bool enter_state() {
    if (endings_.is_full()) forget();
    state_[0] = least_cost_;
    const auto [state, is_new] = endings_.find_or_add(state_.data(), poll_);
    if (is_new && nodes_[graph_.sink].held == graph_.demand) endings_.make_last(state);
    if (endings_.count(state)) return take_endings(state);
    const int node = first_ready();
    if (!is_new || node < 0 || !is_promising()) return false;
    choices_.push_back({STATE, int(state), 0, false});
    nodes_[node].is_closed = true;
    refresh(node);
    choices_.push_back({CLOSES, node, 0, false});
    return share(node, graph_.first[node]);
  }

  bool take_endings(Ref state) {
    barren_moves_ = 0;
    link_to(state);
    is_replaying_ = keeps_;
    if (keeps_)
      endings_.begin(needs_from(0), state);
    else
      count = checked_sum(count, endings_.count(state));
    return is_replaying_;
  }

  // Notes that the choices since the last STATE lead to this one, whose endings are all known.
  void link_to(Ref state) {
    if (!endings_.count(state)) return;
    for (std::size_t first = choices_.size(); first--;) {
      if (choices_[first].step != STATE) continue;
      if (choices_[first].node == FORGOTTEN) return;
      endings_.add_count(choices_[first].node, state);
      if (keeps_) endings_.link(choices_[first].node, needs_from(first), state);
      return;
    }
  }

  void forget() {
    endings_.forget();
    for (Choice& choice : choices_)
      if (choice.step == STATE) choice.node = FORGOTTEN;
  }

  // Sends all that the node holds along its steps from this one on, each as full as can be. If
  // they cannot take it all, it sends nothing.
  bool share(int node, int step) {
    const Node& own = nodes_[node];
    const std::size_t before = choices_.size();
    for (; own.held && step < graph_.first[node + 1]; ++step) {
      const Node& head = nodes_[graph_.heads[step]];
      const Amount amount = std::min({own.held, graph_.top_level(step), head.most - head.held});
      if (amount && !head.is_closed) send(node, step, amount);
    }
    if (!own.held) return true;
    while (choices_.size() > before) take_back();
    return false;
  }

  void take_back() {
    const Choice& last = choices_.back();
    move(last.node, last.step, -last.amount, last.head_was_waiting);
    choices_.pop_back();
  }

  void send(int node, int step, Amount amount) {
    choices_.push_back({step, node, amount, nodes_[graph_.heads[step]].is_waiting});
    move(node, step, amount, false);
  }

  void move(int node, int step, Amount amount, bool head_waits) {
    Node& head = nodes_[graph_.heads[step]];
    nodes_[node].held -= amount;
    head.held += amount;
    head.is_waiting = head_waits;
    least_cost_ += amount * (graph_.costs[step] + head.cost_to_sink - nodes_[node].cost_to_sink);
    refresh(graph_.heads[step]);
  }

  // Undoes choices as far as the last that has another option, and takes that. False if none has.
  bool take_next_choice() {
    while (!choices_.empty()) {
      const Choice last = choices_.back();
      if (last.step >= 0) {
        take_back();
        if (last.amount > 1) send(last.node, last.step, last.amount - 1);
        if (share(last.node, last.step + 1)) return true;
        // The later steps cannot take this much, so they cannot take more.
        if (last.amount > 1) take_back();
        continue;
      }
      choices_.pop_back();
      if (last.step == STATE) {
        if (last.node != FORGOTTEN) link_to(last.node);
        continue;
      }
      Node& own = nodes_[last.node];
      own.is_closed = false;
      own.is_waiting = last.step == CLOSES && can_be_sent_more(last.node);
      refresh(last.node);
      if (own.is_waiting) {
        choices_.push_back({WAITS, last.node, 0, false});
        return true;
      }
    }
    return false;
  }

  bool can_be_sent_more(int node) const {
    if (!nodes_[node].can_wait || nodes_[node].held == nodes_[node].most) return false;
    const auto is_open = [&](int step) { return !nodes_[graph_.tails[step]].is_closed; };
    return std::any_of(rest_.entering(node).begin(), rest_.entering(node).end(), is_open);
  }

  void refresh(int node) {
    const Node& own = nodes_[node];
    const Word is_ready = own.held && !own.is_closed && !own.is_waiting && node != graph_.sink;
    // A closed node holds nothing that matters, and shows only if a step could still lead to it.
    const Word field = own.is_closed ? own.can_wait : Word(own.held) << 2 | own.is_waiting << 1;
    const Word mask = (Word(1) << field_bits_) - 1;
    state_[own.word] = (state_[own.word] & ~(mask << own.shift)) | field << own.shift;
    Word& word = ready_[unsigned(node) / 64];
    word = (word & ~(Word(1) << unsigned(node) % 64)) | is_ready << unsigned(node) % 64;
  }

  int first_ready() const {
    for (std::size_t w = 0; w < ready_.size(); ++w)
      if (ready_[w]) return 64 * w + lowest_bit(ready_[w]);
    return -1;
  }

  // The full tests cost more than most dead ends do, so they wait until the search seems lost.
  bool is_promising() {
    ++barren_moves_;
    if (barren_moves_ < std::size_t(graph_.steps())) return true;
    const std::size_t before = rest_.looks;
    const bool can_finish = waiting_can_be_reached() && held_can_reach_sink();
    effort += EFFORT_PER_LOOK * (graph_.steps() + rest_.looks - before);
    if (can_finish) barren_moves_ = 0;
    return can_finish;
  }

  bool waiting_can_be_reached() {
    std::vector<int> starts;
    each_bit(ready_.data(), ready_.size(), [&](int node) { starts.push_back(node); });
    const std::vector<bool> is_reached = reached_from(starts);
    for (int node = 0; node < graph_.nodes(); ++node)
      if (nodes_[node].is_waiting && !is_reached[node]) return false;
    return true;
  }

  bool held_can_reach_sink() {
    rest_.reset([&](int step) {
      const bool is_closed =
          nodes_[graph_.tails[step]].is_closed || nodes_[graph_.heads[step]].is_closed;
      return is_closed ? 0 : graph_.top_level(step);
    });
    Amount spent = least_cost_;
    for (int node = 0; node < graph_.nodes(); ++node) {
      const Amount held = node == graph_.sink ? 0 : nodes_[node].held;
      if (rest_.push(node, graph_.sink, held) < held) return false;
      spent -= held * nodes_[node].cost_to_sink;
    }
    return spent + rest_.cost() <= graph_.budget;
  }

  // Through open nodes.
  std::vector<bool> reached_from(std::vector<int> pending) {
    std::vector<bool> is_reached(graph_.nodes());
    for (int node : pending) is_reached[node] = true;
    for (std::size_t i = 0; i < pending.size(); ++i)
      for (int step = graph_.first[pending[i]]; step < graph_.first[pending[i] + 1]; ++step) {
        const int head = graph_.heads[step];
        if (is_reached[head] || nodes_[head].is_closed) continue;
        is_reached[head] = true;
        pending.push_back(head);
      }
    poll_(graph_.steps());
    return is_reached;
  }

  // A node need not be sent more than its steps can pass on.
  void limit_throughput() {
    for (int node = graph_.nodes(); node--;) {
      Amount onward = node == graph_.sink ? graph_.demand : 0;
      for (int step = graph_.first[node]; step < graph_.first[node + 1]; ++step)
        onward += std::min(graph_.top_level(step), nodes_[graph_.heads[step]].most);
      nodes_[node].most = std::min(onward, graph_.demand);
    }
  }

  void measure_costs() {
    Amount all = 0;
    for (Amount cost : graph_.costs) all += cost;
    for (Node& node : nodes_) node.cost_to_sink = all;
    nodes_[graph_.sink].cost_to_sink = 0;
    for (bool has_changed = true; has_changed; poll_(graph_.steps())) {
      has_changed = false;
      for (int step = graph_.steps(); step--;) {
        Amount& known = nodes_[graph_.tails[step]].cost_to_sink;
        const Amount by_step = graph_.costs[step] + nodes_[graph_.heads[step]].cost_to_sink;
        has_changed |= by_step < known;
        known = std::min(known, by_step);
      }
    }
  }

  // More can come to the first ready node only by way of a step that leads back to a lower number.
  void mark_those_that_can_wait() {
    std::vector<int> starts;
    for (int step = 0; step < graph_.steps(); ++step)
      if (graph_.heads[step] < graph_.tails[step]) starts.push_back(graph_.heads[step]);
    const std::vector<bool> is_reached = reached_from(starts);
    for (int node = 0; node < graph_.nodes(); ++node) nodes_[node].can_wait = is_reached[node];
  }

  const Entries& needs_from(std::size_t first) {
    needs_.size = 0;
    for (const Choice& choice : Span<Choice>{choices_.data() + first, choices_.size() - first})
      if (choice.step >= 0)
        if (const int rank = graph_.rank_for(choice.step, choice.amount))
          needs_.add(graph_.owners[choice.step], rank);
    return needs_;
  }

  const FlowGraph graph_;
  Flow rest_;
  std::vector<Node> nodes_;
  // The open nodes, but for the sink, that hold something and do not wait.
  std::vector<Word> ready_;
  std::vector<Choice> choices_;
  // The least cost, and a field for each node.
  const int field_bits_;
  std::vector<Word> state_;
  Endings endings_;
  bool is_replaying_ = false;
  Entries needs_;
  Amount least_cost_ = 0;
  std::size_t barren_moves_ = 0;
};

}  // namespace exactrel
