// A decomposition in progress: a graph of gates whose leaves are families still open.
// It is driven either to the end, or only where that narrows the bounds most.
// Twin: python/search.py.
#pragma once

#include <deque>

#include "outline.hpp"
#include "worker.hpp"

namespace exactrel {

class Search {
 public:
  Search(const OutlineView& outline, Rule rule, int threads, MemoryBudget& budget,
         std::function<void()> check);

  // Expands open families, depth first, until `effort()` passes `until`. True once none is left.
  bool advance(double until);
  // `narrow` and `bounds` are for Rule::PIVOT, whose gates never subtract.
  // Like `advance`, for the open families that the last `bounds` found to matter most.
  bool narrow(double until);
  // Certified bounds on the probability that no set holds, from bounds on the bits' chances.
  Bounds bounds(Span<Bounds> chances);
  // Only once the search is finished.
  Circuit circuit();

  bool finished() const;
  // The work so far, as the seconds that it typically takes. No clock is involved.
  double effort() const;
  Counts counts() const;
  std::size_t families() const;

 private:
  using Task = std::function<void(Worker&, Ref, std::vector<Ref>&)>;

  bool drain(std::vector<Ref>& work, double until, const Task& task);
  void expand(Worker& worker, Ref open, std::vector<Ref>& stack, int most);
  template <class Done, class Visit>
  void bottom_up(Done done, Visit visit);
  void start_estimates(Span<Bounds> chances);
  void weigh(const std::vector<Ref>& unsettled);
  void choose_promising(const std::vector<Ref>& leaves);

  Store store_;
  Numbering numbering_;
  Poller poll_;
  std::atomic<bool> stopping_{false};
  std::deque<Worker> workers_;
  Ref root_;
  const std::size_t modules_;
  std::vector<Ref> pending_;  // The work that `advance` or `narrow` has left to do.

  struct Estimate {
    Bounds failure;
    float weight;
    std::uint32_t round;  // The last round that saw the gate, or SETTLED.
  };
  Region<Estimate> estimates_;
  std::vector<Bounds> chances_;  // Of the bits, and then of the modules.
  std::uint32_t round_ = 0;
};

}  // namespace exactrel
