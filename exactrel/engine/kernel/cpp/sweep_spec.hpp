// What the driver of a sweep needs to know of its question. A state is a few words, which are
// all 0 before the first move.
#pragma once

#include "base.hpp"

namespace exactrel {

constexpr Ref UNDECIDED = UINT32_MAX;
// So many states are expanded at a time.
constexpr std::size_t LANES = 32;

class SweepSpec {
 public:
  virtual ~SweepSpec() = default;
  virtual std::size_t moves() const = 0;
  // How many levels the move's element has.
  virtual std::size_t branches(std::size_t move) const = 0;
  // A branch that leaves every state as it is, or else a number past the last.
  virtual std::size_t unchanged(std::size_t move) const { return branches(move); }
  // The next move that changes every state as this one does, where both and all between have an
  // unchanged branch and one other; or else 0.
  virtual std::size_t repeated_at(std::size_t) const { return 0; }
  // The size of a state before the move.
  virtual std::size_t words(std::size_t move) const = 0;
  // Takes a pointer to each state of a batch.
  virtual void take(std::size_t move, const Word* const* states) = 0;
  // Writes each one's next state, and its outcome: NEVER, ALWAYS or UNDECIDED.
  virtual void branch(std::size_t move, std::size_t branch, Word* next, Ref* outcomes) = 0;
};

}  // namespace exactrel
