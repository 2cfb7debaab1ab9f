// The driver of every frontier sweep. Twin: python/sweep.py, which explains it.
#pragma once

#include <map>
#include <memory>

#include "tallies.hpp"

namespace exactrel {

class Sweep {
 public:
  Sweep(std::unique_ptr<SweepSpec> spec, std::unique_ptr<Tally> tally, MemoryBudget& budget,
        Poller poll);

  // Expands some states, and more until it has expanded that many in all. True once none is left.
  bool advance(std::size_t states);
  std::size_t layer_size() const { return layers_[moves_made % 2].size(); }
  // The tally must be one of successors.
  Circuit circuit(Span<Ref> conditions, Ref first_gate);
  // The states that the last move left undecided, each by its last word.
  std::vector<Word> ends() const;
  // The masses of NEVER, of ALWAYS and of each end.
  std::vector<Word> masses() const;
  const Tally& tally() const { return *tally_; }

  std::size_t moves_made = 0;
  std::size_t states_expanded = 0;
  std::size_t branches_taken = 0;
  // Whether any branch has come to NEVER, and to ALWAYS.
  std::array<bool, 2> is_reached{};

 private:
  // The successors on one branch: NEVER, ALWAYS, or from FIRST_BIT on the states of the next layer.
  struct Batch {
    std::vector<Word> states;
    Ref numbers[LANES]{};
  };

  // The successors of a layer's first states, on the branch that changes them. In a regular network
  // the same move comes again while the states keep their numbers, and then needs no search.
  struct Known {
    explicit Known(MemoryBudget& budget) : reserved(budget) {}
    Reservation reserved;
    std::vector<Ref> numbers;
  };

  StateLayer& layer() { return layers_[moves_made % 2]; }
  StateLayer& next_layer() { return layers_[1 - moves_made % 2]; }

  void begin_move();
  void keep_layer();
  void recall_successors();
  void expand_batch();
  void number(Batch& batch, const Batch* previous, std::size_t count);
  template <std::size_t WORDS>
  void number(Batch& batch, const Batch* previous, std::size_t count);

  const std::unique_ptr<SweepSpec> spec_;
  const std::unique_ptr<Tally> tally_;
  MemoryBudget& budget_;
  Poller poll_;

  StateLayer layers_[2];
  StateIndex index_;
  Batch batches_[2];
  std::unique_ptr<Known> known_;
  std::map<std::size_t, std::unique_ptr<Known>> known_for_move_;
  std::size_t branches_ = 0, unchanged_ = 0, cursor_ = 0, last_expanded_ = 0;
};

}  // namespace exactrel
