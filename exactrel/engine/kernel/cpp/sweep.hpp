// The driver of every frontier sweep. Twin: python/sweep.py, which explains it.
//
// A state is a few words. A Spec expands LANES states at a time, and supplies:
//   moves()                        how many there are
//   branches(move)                 how many levels the move's element has
//   words(move)                    the size of a state before the move
//   start(state)                   writes the state before any move
//   load(move, states)             takes a pointer to each state of a batch
//   branch(move, branch, next, outcomes)
//                                  writes each one's next state, and NEVER, ALWAYS or UNDECIDED
#pragma once

#include "memory.hpp"
#include "region.hpp"
#include "simd.hpp"
#include "state_layer.hpp"

namespace exactrel {

constexpr Ref UNDECIDED = UINT32_MAX;
constexpr std::size_t LANES = 32;

// Each branch's chance in units of 2^-64, move after move. With none, the sweep keeps its circuit.
struct Pruning {
  Span<Word> chances;
  Mass least;
};

class Sweep {
 public:
  virtual ~Sweep() = default;
  // Expands some states, and more until it has expanded that many in all. True once none is left.
  virtual bool advance(std::size_t states) = 0;
  virtual Circuit circuit(Span<Ref> conditions, Span<Ref> ends, Ref first_gate) = 0;
  virtual std::vector<Word> ends() const = 0;
  virtual std::size_t layer_size() const = 0;

  std::size_t moves_made = 0;
  std::size_t states_expanded = 0;
  // The mass that has come to NEVER, and to ALWAYS.
  std::array<Mass, 2> settled{};
};

template <class Spec>
class SweepOf : public Sweep {
 public:
  SweepOf(Spec spec, Pruning pruning, MemoryBudget& budget, Poller poll)
      : spec_(std::move(spec)),
        pruning_(pruning),
        poll_(std::move(poll)),
        reserved_(budget),
        successors_(prunes() ? 0 : budget.limit() / sizeof(Ref)),
        layers_{StateLayer(budget), StateLayer(budget)},
        index_(budget) {
    std::vector<Word> start(spec_.words(0));
    spec_.start(start.data());
    layer().reset(start.size(), prunes());
    layer().make_room(1);
    layer().add(start.data());
    if (prunes()) layer().add_mass(0, WHOLE_MASS);
  }
  ~SweepOf() override { successors_.shrink(room_for_successors_); }

  std::size_t layer_size() const override { return layers_[moves_made % 2].size(); }

  bool advance(std::size_t states) override {
    with_best_instructions([&](auto) {
      while (moves_made < spec_.moves()) {
        if (!cursor_) begin_move();
        expand_batch();
        if (cursor_ == layer().size()) end_move();
        if (states_expanded >= states) break;
      }
    });
    return moves_made == spec_.moves();
  }

  std::vector<Word> ends() const override {
    std::vector<Word> found(layer_size());
    for (std::size_t i = 0; i < found.size(); ++i) found[i] = *layers_[moves_made % 2].state(i);
    return found;
  }

  Circuit circuit(Span<Ref> conditions, Span<Ref> ends, Ref first_gate) override {
    Circuit circuit{Region<Gate>(most_gates_ + 1), 0, NEVER};
    std::vector<Ref> own{NEVER, ALWAYS};
    std::vector<Ref> later;
    own.insert(own.end(), ends.begin(), ends.end());
    const Ref* ladder = conditions.end();
    const Ref* successors = successors_.data() + successor_count_;
    for (std::size_t move = spec_.moves(); move--;) {
      const std::size_t top = spec_.branches(move) - 1;
      ladder -= top;
      successors -= sizes_[move] * (top + 1);
      later.swap(own);
      own.assign({NEVER, ALWAYS});
      for (std::size_t state = 0; state < sizes_[move]; ++state) {
        poll_();
        const Ref* next = successors + state * (top + 1);
        Ref high = later[next[top]];
        for (std::size_t branch = top; branch--;) {
          const Ref low = later[next[branch]];
          if (high == low) continue;
          circuit.gates[circuit.size] = {CHOICE, ladder[branch], high, low};
          high = first_gate + circuit.size;
          ++circuit.size;
        }
        own.push_back(high);
      }
    }
    circuit.root = own[FIRST_BIT];
    return circuit;
  }

 private:
  // A gate, and later its value and its slope.
  static constexpr std::size_t BYTES_PER_GATE = 56;

  bool prunes() const { return pruning_.chances.size; }
  StateLayer& layer() { return layers_[moves_made % 2]; }
  StateLayer& next_layer() { return layers_[1 - moves_made % 2]; }

  void begin_move() {
    const std::size_t words = spec_.words(moves_made + 1);
    next_layer().reset(words, prunes());
    index_.reset(last_expanded_);
    last_expanded_ = 0;
    for (Batch& batch : batches_) batch.states.resize(LANES * words);
    if (!prunes()) sizes_.push_back(layer().size());
  }

  void end_move() {
    first_chance_ += spec_.branches(moves_made);
    cursor_ = 0;
    ++moves_made;
  }

  void expand_batch() {
    const Word* states[LANES];
    Mass masses[LANES];
    std::size_t count = 0;
    for (; count < LANES && cursor_ < layer().size(); ++cursor_) {
      poll_();
      if (prunes()) masses[count] = layer().mass(cursor_);
      if (prunes() && masses[count] < pruning_.least) continue;
      states[count] = layer().state(cursor_);
      ++count;
    }
    if (!count) return;
    std::fill(states + count, states + LANES, states[0]);
    states_expanded += count;
    last_expanded_ += count;

    const std::size_t branches = spec_.branches(moves_made);
    if (!prunes()) make_room_for(count * branches);
    spec_.load(moves_made, states);
    for (std::size_t branch = 0; branch < branches; ++branch) {
      poll_(LANES * next_layer().words());
      Batch& batch = batches_[branch % 2];
      spec_.branch(moves_made, branch, batch.states.data(), batch.numbers);
      number(batch, count, branch ? &batches_[1 - branch % 2] : nullptr);
      if (prunes())
        carry(batch, count, masses, pruning_.chances[first_chance_ + branch]);
      else
        record(batch, count, branch, branches);
    }
    if (!prunes()) successor_count_ += count * branches;
  }

  // The successors on one branch: NEVER, ALWAYS, or from FIRST_BIT on the states of the next layer.
  struct Batch {
    std::vector<Word> states;
    Ref numbers[LANES];
  };

  // The work goes in stages, so that the waits for memory overlap.
  void number(Batch& batch, std::size_t count, const Batch* previous) {
    StateLayer& next = next_layer();
    const std::size_t words = next.words();
    next.make_room(count);
    index_.make_room(next.size() + count, poll_);
    std::uint32_t hashes[LANES];
    std::uint8_t open[LANES];
    std::size_t open_count = 0;
    for (std::size_t lane = 0; lane < count; ++lane) {
      if (batch.numbers[lane] != UNDECIDED) continue;
      const Word* state = &batch.states[lane * words];
      if (previous && previous->numbers[lane] >= FIRST_BIT &&
          next.equal(state, &previous->states[lane * words])) {
        batch.numbers[lane] = previous->numbers[lane];
        continue;
      }
      hashes[lane] = next.hash(state);
      index_.prefetch(hashes[lane]);
      open[open_count] = lane;
      ++open_count;
    }
    for (std::size_t i = 0; i < open_count; ++i) index_.prefetch_state(hashes[open[i]], next);
    for (std::size_t i = 0; i < open_count; ++i) {
      const std::size_t lane = open[i];
      batch.numbers[lane] =
          FIRST_BIT + index_.find_or_add(hashes[lane], &batch.states[lane * words], next);
    }
  }

  void carry(const Batch& batch, std::size_t count, const Mass* masses, Word chance) {
    for (std::size_t lane = 0; lane < count; ++lane) {
      const Mass share = rounded_down(masses[lane], chance);
      const Ref next = batch.numbers[lane];
      if (next < FIRST_BIT)
        settled[next] += share;
      else
        next_layer().add_mass(next - FIRST_BIT, share);
    }
  }

  void record(const Batch& batch, std::size_t count, std::size_t branch, std::size_t branches) {
    for (std::size_t lane = 0; lane < count; ++lane) {
      Ref* own = &successors_[successor_count_ + lane * branches];
      own[branch] = batch.numbers[lane];
      // Once two branches differ, each lower one takes a gate too.
      if (branch && own[branch] != own[branch - 1]) {
        most_gates_ += branch - gates_of_lane_[lane];
        gates_of_lane_[lane] = branch;
      }
      if (!branch) gates_of_lane_[lane] = 0;
    }
  }

  void make_room_for(std::size_t successors) {
    const std::size_t gates = most_gates_ + successors;
    if (gates > INT32_MAX) throw std::bad_alloc();
    reserved_.grow_to((successor_count_ + successors) * sizeof(Ref) + gates * BYTES_PER_GATE);
    room_for_successors_ = successor_count_ + successors;
  }

  Spec spec_;
  const Pruning pruning_;
  Poller poll_;
  Reservation reserved_;

  // Each state's successors, lowest branch first, and the size of each layer.
  Region<Ref> successors_;
  std::vector<std::size_t> sizes_;
  std::size_t successor_count_ = 0, room_for_successors_ = 0, most_gates_ = 0;
  std::size_t gates_of_lane_[LANES];

  StateLayer layers_[2];
  StateIndex index_;
  Batch batches_[2];
  std::size_t cursor_ = 0, last_expanded_ = 0, first_chance_ = 0;
};

}  // namespace exactrel
