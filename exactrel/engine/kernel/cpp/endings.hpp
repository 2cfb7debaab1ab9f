// The ways in which a search has gone on from each of its states, so that it never does so twice.
#pragma once

#include "listing.hpp"
#include "state_layer.hpp"

namespace exactrel {

// A state's endings are the paths from it along edges, and each edge adds entries to a vector.
class Endings {
 public:
  Endings(std::size_t words, MemoryBudget& budget)
      : states_(budget),
        index_(budget),
        reserved_(budget),
        most_bytes_(std::min<std::size_t>(budget.limit() / 8, 1 << 25)) {
    states_.reset(words, false);
    index_.reset(0);
  }

  bool is_full() const { return bytes_ > most_bytes_; }

  void forget() {
    states_.reset(states_.words(), false);
    index_.reset(0);
    known_.clear();
    edges_.clear();
    entries_.size = 0;
    bytes_ = 0;
  }

  // The state's number, and whether it is new.
  std::pair<Ref, bool> find_or_add(const Word* state, Poller& poll) {
    states_.make_room(1);
    index_.make_room(1, states_, poll);
    const Ref number = index_.find_or_add(states_.hash(state), state, states_);
    if (number < known_.size()) return {number, false};
    known_.emplace_back();
    grow(sizeof(Known) + states_.words() * sizeof(Word));
    return {number, true};
  }

  std::size_t count(Ref state) const { return known_[state].count; }
  void make_last(Ref state) { known_[state].count = 1; }

  void add_count(Ref from, Ref to) { known_[from].count = checked_sum(count(from), count(to)); }

  // Where `to` has a few short endings, each becomes one edge, which makes them quicker to follow.
  void link(Ref from, const Entries& entries, Ref to) {
    if (!has_few_short_edges(to)) return add_edge(from, entries, {0, 0, to, -1});
    for (int edge = known_[to].first_edge; edge >= 0; edge = edges_[edge].next)
      add_edge(from, entries, edges_[edge]);
  }

  // Takes the given start with the state's first ending.
  void begin(const Entries& start, Ref state) {
    vector_.size = 0;
    vector_.append(start, 0, start.size);
    follow(known_[state].first_edge);
  }

  // Goes on to the next ending. False if there is none.
  bool next() {
    while (!taken_.empty()) {
      const Edge& last = edges_[taken_.back()];
      taken_.pop_back();
      vector_.size -= last.size;
      if (last.next < 0) continue;
      follow(last.next);
      return true;
    }
    return false;
  }

  void write(Vectors& found) const { found.append(vector_, 0, vector_.size); }

 private:
  static constexpr std::size_t FEW = 16, SHORT = 64;

  struct Known {
    std::size_t count = 0;
    int first_edge = -1, last_edge = -1;
  };
  struct Edge {
    Ref first, size, to;
    int next;
  };

  bool has_few_short_edges(Ref state) const {
    int edge = known_[state].first_edge;
    if (edge < 0 || count(state) > FEW) return false;
    while (edge >= 0 && edges_[edge].size <= SHORT) edge = edges_[edge].next;
    return edge < 0;
  }

  // An edge with these entries, and then with those of `rest`, to where that leads.
  void add_edge(Ref from, const Entries& entries, Edge rest) {
    Known& own = known_[from];
    const int number = edges_.size();
    (own.first_edge < 0 ? own.first_edge : edges_[own.last_edge].next) = number;
    own.last_edge = number;
    edges_.push_back({Ref(entries_.size), Ref(entries.size + rest.size), rest.to, -1});
    entries_.append(entries, 0, entries.size);
    entries_.append(entries_, rest.first, rest.size);
    grow(sizeof(Edge) + 2 * sizeof(std::int32_t) * edges_.back().size);
  }

  void follow(int edge) {
    for (; edge >= 0; edge = known_[edges_[edge].to].first_edge) {
      taken_.push_back(edge);
      vector_.append(entries_, edges_[edge].first, edges_[edge].size);
    }
  }

  void grow(std::size_t bytes) {
    bytes_ += bytes;
    reserved_.grow_to(bytes_);
  }

  StateLayer states_;
  StateIndex index_;
  Reservation reserved_;
  const std::size_t most_bytes_;
  std::size_t bytes_ = 0;
  std::vector<Known> known_;
  std::vector<Edge> edges_;
  Entries entries_;

  std::vector<int> taken_;
  Entries vector_;
};

}  // namespace exactrel
