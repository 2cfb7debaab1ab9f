// Paths within a time limit and a budget: all of them, or the quickest. Twin: python/paths.py.
#pragma once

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
                                const std::vector<char>& closed) const;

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
  Paths more(std::size_t max_paths, std::size_t max_moves);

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
std::vector<std::int32_t> quickest_path(const Adjacency& graph, Poller& poll);

}  // namespace exactrel
