// A decomposition in progress: a graph of gates whose leaves are families still open.
// It can be driven to the end, or only where that narrows the bounds most, in any mixture.
#pragma once

#include <deque>

#include "step.hpp"

namespace exactrel {

class Search {
 public:
  // No set may hold another.
  Search(const Family& family, Rule rule, int threads, std::size_t max_bytes,
         std::function<void()> check);

  // Expands open families, depth first, for about `seconds`. True once none is left.
  bool advance(double seconds);
  // `narrow` and `bounds` are for Rule::PIVOT, whose gates never subtract.
  // Expands the open families that the last `bounds` found to matter most.
  bool narrow(double seconds);
  // Certified bounds on the probability that no set holds, from bounds on the bits' chances.
  Bounds bounds(Span<Bounds> chances);
  Circuit circuit();
  Counts counts() const;
  std::size_t families() const;

 private:
  bool finished() const;
  template <class Task>
  void drain(std::vector<Ref> work, double seconds, Task task);
  void expand(Worker& worker, Ref open, std::vector<Ref>& stack, int most);
  template <class Done, class Visit>
  void bottom_up(Done done, Visit visit);
  void weigh(const std::vector<Ref>& unsettled);
  void choose_promising(const std::vector<Ref>& leaves);

  Store store_;
  Numbering numbering_;
  Pulse pulse_;
  std::atomic<bool> stopping_{false};
  std::deque<Worker> workers_;
  Ref root_;

  struct Survey {
    Bounds failure;
    float weight;
    std::uint32_t round;  // The last survey that saw the gate, or SETTLED.
  };
  Region<Survey> survey_;
  std::uint32_t round_ = 0;
  std::vector<Ref> promising_;
};

}  // namespace exactrel
