#include "paths.hpp"

#include <queue>
#include <tuple>

namespace exactrel {

std::vector<Amount> DistancesToSink::distances(Span<Amount> lengths, Amount limit,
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

Paths PathSearch::more(std::size_t max_paths, std::size_t max_moves) {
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

std::vector<std::int32_t> quickest_path(const Adjacency& graph, Poller& poll) {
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
