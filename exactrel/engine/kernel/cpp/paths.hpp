// Paths within a time limit and a budget: all of them, or the quickest. Twin: python/paths.py.
#pragma once

#include <queue>
#include <tuple>

#include "base.hpp"

namespace exactrel {

// Node v's steps are first[v]..first[v + 1]. A path is allowed if its lead times plus its longest
// delay are within `time`, and its costs within `budget`. No amount reaches 2^60.
struct Adjacency {
  Span<std::int32_t> first, heads;
  Span<Amount> leads, costs, delays;
  int source, sink;
  Amount time, budget;
};

struct Walk {
  int node;
  Amount lead, cost, delay;
};

// The least lead time and the least cost from each node to the sink.
class DistancesToSink {
 public:
  explicit DistancesToSink(const Adjacency& graph)
      : graph_(graph), nodes_(graph.first.size - 1), last_incoming_(nodes_, -1) {
    for (int node = 0; node < nodes_; ++node)
      for (int step = graph.first[node]; step < graph.first[node + 1]; ++step) {
        if (graph.delays[step] > graph.time) continue;
        int& last = last_incoming_[graph.heads[step]];
        incoming_.push_back({node, step, last});
        last = incoming_.size() - 1;
      }
    avoid(std::vector<char>(nodes_));
  }

  void avoid(const std::vector<char>& closed) {
    lead_ = distances(graph_.leads, graph_.time, closed);
    cost_ = distances(graph_.costs, graph_.budget, closed);
  }
  Walk extend(const Walk& walk, int step) const {
    return {graph_.heads[step], walk.lead + graph_.leads[step], walk.cost + graph_.costs[step],
            std::max(walk.delay, graph_.delays[step])};
  }
  Amount least_time(const Walk& walk) const { return walk.lead + walk.delay + lead_[walk.node]; }
  bool allows(const Walk& walk) const {
    return least_time(walk) <= graph_.time && walk.cost + cost_[walk.node] <= graph_.budget;
  }

 private:
  std::vector<Amount> distances(Span<Amount> lengths, Amount limit,
                                const std::vector<char>& closed) const {
    std::vector<Amount> least(nodes_, limit + 1);
    least[graph_.sink] = 0;
    std::priority_queue<std::pair<Amount, int>> nearest;  // Negated, so that the least comes first.
    nearest.push({0, graph_.sink});
    while (!nearest.empty()) {
      const Amount distance = -nearest.top().first;
      const int node = nearest.top().second;
      nearest.pop();
      if (distance > least[node]) continue;
      for (int i = last_incoming_[node]; i >= 0; i = incoming_[i].previous) {
        const int tail = incoming_[i].tail;
        const Amount through = distance + lengths[incoming_[i].step];
        if (closed[tail] || through >= least[tail]) continue;
        least[tail] = through;
        nearest.push({-through, tail});
      }
    }
    return least;
  }

  struct Incoming {
    int tail, step, previous;
  };
  const Adjacency graph_;
  const int nodes_;
  std::vector<int> last_incoming_;
  std::vector<Incoming> incoming_;
  std::vector<Amount> lead_, cost_;
};

struct Paths {
  std::vector<std::int64_t> starts{0};
  std::vector<std::int32_t> steps;
};

// Lists every allowed simple path, depth first, some at a time.
class PathSearch {
 public:
  PathSearch(const Adjacency& graph, Poller poll)
      : graph_(graph),
        poll_(std::move(poll)),
        to_sink_(graph),
        detour_(to_sink_),
        visited_(graph.first.size - 1) {
    enter({graph.source, 0, 0, 0});
  }

  bool finished() const { return walks_.empty(); }
  std::size_t moves() const { return moves_; }

  // The next paths: at most `max_paths`, and those that about `max_moves` more moves reach.
  Paths more(std::size_t max_paths, std::size_t max_moves) {
    Paths found;
    const std::size_t last_move = moves_ + max_moves;
    while (!finished() && moves_ < last_move && found.starts.size() <= max_paths) {
      poll_();
      ++moves_;
      if (++fruitless_ > 64 * graph_.heads.size) leave_dead_ends();
      const int step = ++steps_.back();
      if (step == graph_.first[walks_.back().node + 1]) {
        retreat();
        continue;
      }
      const Walk next = to_sink_.extend(walks_.back(), step);
      if (visited_[next.node] || !to_sink_.allows(next)) continue;
      if (next.node != graph_.sink) {
        enter(next);
        continue;
      }
      found.steps.insert(found.steps.end(), steps_.begin(), steps_.end());
      found.starts.push_back(found.steps.size());
      moves_ += steps_.size() / 4;
      fruitless_ = 0;
    }
    return found;
  }

 private:
  void enter(const Walk& walk) {
    visited_[walk.node] = true;
    walks_.push_back(walk);
    steps_.push_back(graph_.first[walk.node] - 1);
  }

  void retreat() {
    visited_[walks_.back().node] = false;
    walks_.pop_back();
    steps_.pop_back();
  }

  // A walk can wall itself off from the sink, and then wander for an exponential time.
  void leave_dead_ends() {
    while (walks_.size() > 1 && is_stuck(walks_.back())) retreat();
    fruitless_ = 0;
  }

  bool is_stuck(const Walk& walk) {
    poll_(graph_.heads.size);
    moves_ += graph_.heads.size;
    detour_.avoid(visited_);
    for (int step = graph_.first[walk.node]; step < graph_.first[walk.node + 1]; ++step)
      if (detour_.allows(detour_.extend(walk, step))) return false;
    return true;
  }

  const Adjacency graph_;
  Poller poll_;
  const DistancesToSink to_sink_;
  DistancesToSink detour_;
  std::vector<char> visited_;
  std::vector<Walk> walks_;
  std::vector<std::int32_t> steps_;  // The step that each walk tried last.
  std::size_t moves_ = 0;
  std::size_t fruitless_ = 0;
};

// The steps of a quickest allowed path, from the sink back; none if there is no such path.
inline std::vector<std::int32_t> quickest_path(const Adjacency& graph, Poller& poll) {
  struct Label {
    Walk walk;
    int step, parent;
    int rival;  // The label settled before it at the same node.
  };
  const DistancesToSink to_sink(graph);
  std::vector<Label> labels{{{graph.source, 0, 0, 0}, -1, -1, -1}};
  std::vector<int> settled(graph.first.size - 1, -1);
  auto is_beaten = [&](const Walk& walk) {
    for (int i = settled[walk.node]; i >= 0; i = labels[i].rival) {
      poll();
      const Walk& rival = labels[i].walk;
      if (rival.cost <= walk.cost && rival.lead <= walk.lead &&
          rival.lead + rival.delay <= walk.lead + walk.delay)
        return true;
    }
    return false;
  };
  std::priority_queue<std::tuple<Amount, Amount, int>> best;  // Time, cost and label, negated.
  best.push({0, 0, 0});
  std::vector<std::int32_t> path;
  while (!best.empty()) {
    int label = -std::get<2>(best.top());
    best.pop();
    const Walk walk = labels[label].walk;
    if (is_beaten(walk)) continue;
    labels[label].rival = std::exchange(settled[walk.node], label);
    if (walk.node == graph.sink) {
      for (; label; label = labels[label].parent) path.push_back(labels[label].step);
      break;
    }
    for (int step = graph.first[walk.node]; step < graph.first[walk.node + 1]; ++step) {
      const Walk next = to_sink.extend(walk, step);
      if (!to_sink.allows(next) || is_beaten(next)) continue;
      best.push({-to_sink.least_time(next), -next.cost, -int(labels.size())});
      labels.push_back({next, step, label, -1});
    }
  }
  return path;
}

}  // namespace exactrel
