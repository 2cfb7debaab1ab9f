// The driver of every frontier sweep. Twin: python/sweep.py, which explains it.
#pragma once

#include <memory>

#include "state_layer.hpp"
#include "sweep_spec.hpp"

namespace exactrel {

// Each branch's chance in units of 2^-64, move after move. With none, the sweep keeps its circuit.
struct Pruning {
  Span<Word> chances;
  Mass least;
};

class Sweep {
 public:
  Sweep(std::unique_ptr<SweepSpec> spec, Pruning pruning, MemoryBudget& budget, Poller poll);

  // Expands some states, and more until it has expanded that many in all. True once none is left.
  bool advance(std::size_t states);
  Circuit circuit(Span<Ref> conditions, Span<Ref> ends, Ref first_gate);
  std::vector<Word> ends() const;
  std::size_t layer_size() const { return layers_[moves_made % 2].size(); }

  std::size_t moves_made = 0;
  std::size_t states_expanded = 0;
  // The mass that has come to NEVER, and to ALWAYS.
  std::array<Mass, 2> settled{};

 private:
  // The successors on one branch: NEVER, ALWAYS, or from FIRST_BIT on the states of the next layer.
  struct Batch {
    std::vector<Word> states;
    Ref numbers[LANES]{};
  };

  bool prunes() const { return pruning_.chances.size; }
  StateLayer& layer() { return layers_[moves_made % 2]; }
  StateLayer& next_layer() { return layers_[1 - moves_made % 2]; }

  void begin_move();
  void end_move();
  void expand_batch();
  template <std::size_t WORDS>
  void number(Batch& batch, const Batch& previous, std::size_t count);
  void carry(const Batch& batch, Span<Mass> masses, Word chance);
  void record(const Batch& batch, const Batch& previous, std::size_t count, std::size_t branch);
  void make_room_for(std::size_t successors);

  const std::unique_ptr<SweepSpec> spec_;
  const Pruning pruning_;
  Poller poll_;
  Reservation for_gates_;

  // Each state's successors, lowest branch first, and the size of each layer.
  GrowingRegion<Ref> successors_;
  std::vector<std::size_t> sizes_;
  std::size_t successor_count_ = 0, most_gates_ = 0;
  Ref gates_of_lane_[LANES]{};

  StateLayer layers_[2];
  StateIndex index_;
  Batch batches_[2];
  std::size_t branches_ = 0, cursor_ = 0, last_expanded_ = 0, first_chance_ = 0;
};

}  // namespace exactrel
