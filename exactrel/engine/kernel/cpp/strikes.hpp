// Shared risks, laid over any spec of a sweep. Twin: python/strikes.py.
#pragma once

#include <memory>

#include "sweep_spec.hpp"

namespace exactrel {

// See engine/sweep_problems.py.
struct Strike {
  Word is_risk, is_padded, flags, kept;
};

// A state is a word of flags, and then the state of the inner spec.
class WithStrikes : public SweepSpec {
 public:
  WithStrikes(std::unique_ptr<SweepSpec> inner, Span<Strike> strikes)
      : inner_(std::move(inner)), strikes_(strikes.begin(), strikes.end()), inner_moves_{0} {
    for (const Strike& each : strikes) inner_moves_.push_back(inner_moves_.back() + !each.is_risk);
  }

  std::size_t moves() const override { return strikes_.size(); }
  std::size_t branches(std::size_t move) const override {
    const Strike& own = strikes_[move];
    return own.is_risk ? 2 : inner_->branches(inner_moves_[move]) - own.is_padded;
  }
  std::size_t unchanged(std::size_t move) const override {
    const Strike& own = strikes_[move];
    if (own.is_risk) return 1;
    return own.flags ? branches(move) : inner_->unchanged(inner_moves_[move]);
  }
  std::size_t words(std::size_t move) const override {
    return 1 + inner_->words(inner_moves_[move]);
  }

  void take(std::size_t move, const Word* const* states) override {
    for (std::size_t lane = 0; lane < LANES; ++lane) {
      flags_[lane] = *states[lane];
      inner_states_[lane] = states[lane] + 1;
    }
    if (strikes_[move].is_risk) return;
    inner_->take(inner_moves_[move], inner_states_);
    if (strikes_[move].flags) decide(move, 0, struck_);
  }

  void branch(std::size_t move, std::size_t branch, Word* next, Ref* outcomes) override {
    const Strike own = strikes_[move];
    const std::size_t size = words(move + 1) - 1;
    if (!own.is_risk) decide(move, branch + own.is_padded, spared_);
    for (std::size_t lane = 0; lane < LANES; ++lane, next += 1 + size) {
      const Result& result = flags_[lane] & own.flags ? struck_ : spared_;
      const Word* state = own.is_risk ? inner_states_[lane] : &result.states[lane * size];
      *next = (flags_[lane] | (own.is_risk && !branch ? own.flags : 0)) & own.kept;
      for (std::size_t w = 0; w < size; ++w) next[1 + w] = state[w];
      outcomes[lane] = own.is_risk ? UNDECIDED : result.outcomes[lane];
    }
  }

 private:
  struct Result {
    std::vector<Word> states;
    Ref outcomes[LANES];
  };

  void decide(std::size_t move, std::size_t inner_branch, Result& result) {
    result.states.resize(LANES * (words(move + 1) - 1));
    inner_->branch(inner_moves_[move], inner_branch, result.states.data(), result.outcomes);
  }

  const std::unique_ptr<SweepSpec> inner_;
  const std::vector<Strike> strikes_;
  // How many of the inner spec's moves come before each move.
  std::vector<std::size_t> inner_moves_;
  Word flags_[LANES];
  const Word* inner_states_[LANES];
  Result struck_, spared_;
};

}  // namespace exactrel
