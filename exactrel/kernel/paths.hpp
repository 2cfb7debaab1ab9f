// Paths within a time limit and a budget: all of them, or the quickest. Twin: twins/paths.py.
#pragma once

#include <queue>
#include <tuple>

#include "base.hpp"

namespace exactrel {

using Amount = std::int64_t;

// Node v's steps are first[v]..first[v + 1]. A path is allowed if its lead times plus its longest
// delay are within `time`, and its costs within `budget`. No amount reaches 2^60.
struct Roadmap {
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
class Outlook {
 public:
  explicit Outlook(const Roadmap& map) : map_(map), nodes_(map.first.size - 1), last_(nodes_, -1) {
    for (int node = 0; node < nodes_; ++node)
      for (int step = map.first[node]; step < map.first[node + 1]; ++step)
        if (map.delays[step] <= map.time)
          incoming_.push_back(
              {node, step, std::exchange(last_[map.heads[step]], incoming_.size())});
    avoid(std::vector<char>(nodes_));
  }

  void avoid(const std::vector<char>& closed) {
    lead_ = distances(map_.leads, map_.time, closed),
    cost_ = distances(map_.costs, map_.budget, closed);
  }
  Walk extend(const Walk& walk, int step) const {
    return {map_.heads[step], walk.lead + map_.leads[step], walk.cost + map_.costs[step],
            std::max(walk.delay, map_.delays[step])};
  }
  Amount least_time(const Walk& walk) const { return walk.lead + walk.delay + lead_[walk.node]; }
  bool allows(const Walk& walk) const {
    return least_time(walk) <= map_.time && walk.cost + cost_[walk.node] <= map_.budget;
  }

 private:
  std::vector<Amount> distances(Span<Amount> lengths, Amount limit,
                                const std::vector<char>& closed) const {
    std::vector<Amount> least(nodes_, limit + 1);
    std::priority_queue<std::pair<Amount, int>> nearest;
    for (nearest.push({least[map_.sink] = 0, map_.sink}); !nearest.empty();) {
      auto [negated, node] = nearest.top();
      nearest.pop();
      if (-negated > least[node]) continue;
      for (int i = last_[node]; i >= 0; i = incoming_[i].previous) {
        auto [tail, step, _] = incoming_[i];
        if (!closed[tail] && lengths[step] - negated < least[tail])
          nearest.push({-(least[tail] = lengths[step] - negated), tail});
      }
    }
    return least;
  }

  struct Incoming {
    int tail, step, previous;
  };
  const Roadmap& map_;
  const int nodes_;
  std::vector<int> last_;
  std::vector<Incoming> incoming_;
  std::vector<Amount> lead_, cost_;
};

struct Listing {
  std::vector<std::int64_t> starts{0};
  std::vector<std::int32_t> steps;
  bool complete = false;
};

// Every allowed simple path, unless there are over `max_paths`, they hold over `max_steps` steps,
// or the search makes over `max_moves` moves.
inline Listing list_paths(const Roadmap& map, std::size_t max_paths, std::size_t max_steps,
                          std::size_t max_moves, Pulse& pulse) {
  const Outlook outlook(map);
  Outlook detour = outlook;
  Listing found;
  std::vector<char> visited(map.first.size - 1);
  std::vector<Walk> walks{{map.source, 0, 0, 0}};
  std::vector<std::int32_t> steps{map.first[map.source] - 1};
  visited[map.source] = true;
  auto retreat = [&] { visited[walks.back().node] = false, walks.pop_back(), steps.pop_back(); };
  auto is_stuck = [&](const Walk& walk) {
    pulse(map.heads.size);
    detour.avoid(visited);
    for (int step = map.first[walk.node]; step < map.first[walk.node + 1]; ++step)
      if (detour.allows(detour.extend(walk, step))) return false;
    return true;
  };
  for (std::size_t moves = 0, fruitless = 0; !walks.empty(); pulse()) {
    if (++moves > max_moves) return found;
    // A walk can wall itself off from the sink, and then wander for an exponential time.
    if (++fruitless > 64 * map.heads.size) {
      for (fruitless = 0; walks.size() > 1 && is_stuck(walks.back()); moves += map.heads.size)
        retreat();
    }
    int step = ++steps.back();
    if (step == map.first[walks.back().node + 1]) {
      retreat();
      continue;
    }
    Walk next = outlook.extend(walks.back(), step);
    if (visited[next.node] || !outlook.allows(next)) continue;
    if (next.node == map.sink) {
      if (found.starts.size() > max_paths || found.steps.size() > max_steps) return found;
      found.steps.insert(found.steps.end(), steps.begin(), steps.end());
      found.starts.push_back(found.steps.size());
      fruitless = 0;
    } else {
      visited[next.node] = true, walks.push_back(next), steps.push_back(map.first[next.node] - 1);
    }
  }
  found.complete = true;
  return found;
}

// The steps of a quickest allowed path, from the sink back; none if there is no such path.
inline std::vector<std::int32_t> quickest_path(const Roadmap& map, Pulse& pulse) {
  struct Label {
    Walk walk;
    int step, parent, rival;  // `rival` is the label settled before it at the same node.
  };
  const Outlook outlook(map);
  std::vector<Label> labels{{{map.source, 0, 0, 0}, -1, -1, -1}};
  std::vector<int> settled(map.first.size - 1, -1);
  auto is_beaten = [&](const Walk& walk) {
    for (int i = settled[walk.node]; i >= 0; pulse(), i = labels[i].rival) {
      const Walk& rival = labels[i].walk;
      if (rival.cost <= walk.cost && rival.lead <= walk.lead &&
          rival.lead + rival.delay <= walk.lead + walk.delay)
        return true;
    }
    return false;
  };
  std::priority_queue<std::tuple<Amount, Amount, int>> best;
  std::vector<std::int32_t> path;
  for (best.push({0, 0, 0}); !best.empty();) {
    int label = -std::get<2>(best.top());
    best.pop();
    const Walk walk = labels[label].walk;
    if (is_beaten(walk)) continue;
    labels[label].rival = std::exchange(settled[walk.node], label);
    if (walk.node == map.sink) {
      for (; label; label = labels[label].parent) path.push_back(labels[label].step);
      break;
    }
    for (int step = map.first[walk.node]; step < map.first[walk.node + 1]; ++step) {
      Walk next = outlook.extend(walk, step);
      if (!outlook.allows(next) || is_beaten(next)) continue;
      best.push({-outlook.least_time(next), -next.cost, -int(labels.size())});
      labels.push_back({next, step, label, -1});
    }
  }
  return path;
}

}  // namespace exactrel
