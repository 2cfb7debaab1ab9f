// The moves of a sweep for connectivity. See engine/sweep_problems.py.
#pragma once

#include <map>

#include "simd.hpp"
#include "sweep_spec.hpp"

namespace exactrel {

struct Move {
  std::uint32_t is_two_way, branches, tail, head, home;
  std::uint32_t entering, source, terminals, failing;
  std::uint32_t may_enter, may_leave, last_link;
  std::uint32_t has_all, needs, unchanged;
};

// What the two specs for connectivity share.
class MovesSpec : public SweepSpec {
 public:
  explicit MovesSpec(Span<Move> moves) : moves_(moves.begin(), moves.end()), repeats_(moves.size) {
    std::map<std::array<char, sizeof(Move)>, std::size_t> later;
    for (std::size_t move = moves.size; move--;) {
      if (moves[move].unchanged >= moves[move].branches)
        later.clear();
      else if (moves[move].branches == 2)
        repeats_[move] = std::exchange(later[load<decltype(later)::key_type>(&moves[move])], move);
    }
  }

  std::size_t moves() const override { return moves_.size(); }
  std::size_t branches(std::size_t move) const override { return moves_[move].branches; }
  std::size_t unchanged(std::size_t move) const override { return moves_[move].unchanged; }
  std::size_t repeated_at(std::size_t move) const override { return repeats_[move]; }

 protected:
  // What becomes of a state in which the stage's terminals are all reached.
  Ref on_success(std::size_t move) const { return move + 1 == moves() ? ALWAYS : UNDECIDED; }

  const std::vector<Move> moves_;

 private:
  std::vector<std::size_t> repeats_;
};

}  // namespace exactrel
