// From elements in order to the moves of a sweep over cut values. Twin: python/cut_tables.py, which
// explains the tables.
#pragma once

#include "base.hpp"
#include "memory.hpp"

namespace exactrel {

enum CutSide : std::uint8_t { NEAR_SIDE, FAR_SIDE, IN_CUT };

// See engine/sweep_problems.py.
struct CutElement {
  int tail, head;
  bool is_two_way;
  std::vector<Amount> levels;
};

struct CutProblem {
  std::vector<CutElement> elements;
  std::vector<std::vector<std::uint8_t>> sides;
  Amount least, most;
};

struct Relaxation {
  std::size_t stride, sides, lowered, other;
  Amount added;
};

struct CutMove {
  std::vector<Amount> levels;
  std::vector<std::int32_t> targets;
  std::vector<Relaxation> relaxations;
  // The least cut through the elements to come, at their lowest levels and at their top.
  std::vector<std::array<Amount, 2>> to_come;

  std::size_t entries() const { return to_come.size(); }
};

class CutTables {
 public:
  CutTables(const CutProblem& problem, Reservation& reserved, Poller& poll)
      : problem_(problem), last_use_(problem.sides.size()), remaining_(problem.sides.size()) {
    const auto& elements = problem.elements;
    for (std::size_t place = 0; place < elements.size(); ++place) {
      last_use_[elements[place].tail] = place;
      last_use_[elements[place].head] = place;
      add_capacity(elements[place], 1);
    }
    for (const CutElement& element : elements) {
      add_capacity(element, -1);
      add_move(element, reserved);
      poll(moves.back().targets.size());
    }
    moves.back().to_come.assign(1, {0, 0});
    for (std::size_t place = moves.size(); --place;) {
      look_ahead(moves[place], moves[place - 1]);
      poll(moves[place].targets.size());
    }
  }

  std::vector<CutMove> moves;

 private:
  // A node's place in a table.
  struct Axis {
    int node;
    std::size_t sides, stride, stride_after;
  };

  void add_capacity(const CutElement& element, int sign) {
    if (element.tail == element.head) return;
    const Amount top = sign * element.levels.back();
    remaining_[element.tail][NEAR_SIDE] += top;
    remaining_[element.head][FAR_SIDE] += top;
    if (!element.is_two_way) return;
    remaining_[element.head][NEAR_SIDE] += top;
    remaining_[element.tail][FAR_SIDE] += top;
  }

  bool leaves(int node) const { return last_use_[node] == moves.size(); }

  void add_move(const CutElement& element, Reservation& reserved) {
    for (int node : {element.tail, element.head})
      if (!std::count(frontier_.begin(), frontier_.end(), node)) frontier_.push_back(node);
    std::vector<Axis> axes;
    std::size_t entries = 1;
    std::size_t entries_after = 1;
    for (int node : frontier_) {
      const std::size_t sides = problem_.sides[node].size();
      axes.push_back({node, sides, entries, leaves(node) ? 0 : entries_after});
      entries *= sides;
      entries_after *= leaves(node) ? 1 : sides;
    }
    reserved.add(entries * sizeof(std::int32_t) + entries_after * 2 * sizeof(Amount));

    CutMove move{element.levels, targets(element, axes, entries_after), {}, {}};
    move.to_come.assign(entries_after, {problem_.most, problem_.most});
    for (const Axis& axis : axes)
      if (axis.stride_after && (axis.node == element.tail || axis.node == element.head))
        add_relaxations(axis, move.relaxations);
    const auto gone =
        std::remove_if(frontier_.begin(), frontier_.end(), [&](int node) { return leaves(node); });
    frontier_.erase(gone, frontier_.end());
    moves.push_back(std::move(move));
  }

  std::vector<std::int32_t> targets(const CutElement& element, const std::vector<Axis>& axes,
                                    std::size_t entries_after) const {
    std::vector<std::int32_t> found{0};
    for (const Axis& axis : axes)
      for (std::size_t entry = 0; entry < (axis.sides - 1) * axis.stride; ++entry)
        found.push_back(found[entry] + axis.stride_after);
    const auto axis_of = [&](int node) {
      return *std::find_if(axes.begin(), axes.end(), [&](Axis axis) { return axis.node == node; });
    };
    const auto side = [&](const Axis& axis, std::uint32_t entry) {
      return problem_.sides[axis.node][entry / Ref(axis.stride) % Ref(axis.sides)];
    };
    const Axis tail = axis_of(element.tail);
    const Axis head = axis_of(element.head);
    for (std::size_t entry = 0; entry < found.size(); ++entry)
      if (crosses(element, side(tail, entry), side(head, entry))) found[entry] += entries_after;
    return found;
  }

  static bool crosses(const CutElement& element, int tail, int head) {
    if (element.tail == element.head) return tail == IN_CUT;
    return (tail == NEAR_SIDE && head == FAR_SIDE) ||
           (element.is_two_way && tail == FAR_SIDE && head == NEAR_SIDE);
  }

  void add_relaxations(const Axis& axis, std::vector<Relaxation>& relaxations) const {
    for (std::size_t lowered = 0; lowered < axis.sides; ++lowered)
      for (std::size_t other = 0; other < axis.sides; ++other) {
        const Amount added = remaining_[axis.node][problem_.sides[axis.node][other]];
        if (lowered != other && added < problem_.most)
          relaxations.push_back({axis.stride_after, axis.sides, lowered, other, added});
      }
  }

  static void look_ahead(const CutMove& move, CutMove& earlier) {
    for (std::size_t first = 0; first < move.targets.size(); first += earlier.entries())
      for (std::size_t entry = 0; entry < earlier.entries(); ++entry) {
        const std::size_t target = move.targets[first + entry];
        const bool is_crossed = target >= move.entries();
        const auto later = move.to_come[is_crossed ? target - move.entries() : target];
        auto& own = earlier.to_come[entry];
        own[0] = std::min(own[0], later[0] + is_crossed * move.levels.front());
        own[1] = std::min(own[1], later[1] + is_crossed * move.levels.back());
      }
  }

  const CutProblem& problem_;
  std::vector<std::size_t> last_use_;
  // The most that moving a node to each side can add to the cut to come.
  std::vector<std::array<Amount, 3>> remaining_;
  std::vector<int> frontier_;
};

}  // namespace exactrel
