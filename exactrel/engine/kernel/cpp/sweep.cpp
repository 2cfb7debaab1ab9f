#include "sweep.hpp"

#include <numeric>

namespace exactrel {
namespace {

// A gate, and later its value and its slope.
constexpr std::size_t BYTES_PER_GATE = 56;

}  // namespace

Sweep::Sweep(std::unique_ptr<SweepSpec> spec, Pruning pruning, MemoryBudget& budget, Poller poll)
    : spec_(std::move(spec)),
      pruning_(pruning),
      poll_(std::move(poll)),
      for_gates_(budget),
      successors_(budget),
      layers_{StateLayer(budget), StateLayer(budget)},
      index_(budget) {
  std::vector<Word> start(spec_->words(0));
  spec_->start(start.data());
  layer().reset(start.size(), prunes());
  layer().make_room(1);
  layer().add(start.data());
  if (prunes()) layer().add_mass(0, WHOLE_MASS);
}

bool Sweep::advance(std::size_t states) {
  while (moves_made < spec_->moves()) {
    if (!cursor_) begin_move();
    expand_batch();
    if (cursor_ == layer().size()) end_move();
    if (states_expanded >= states) break;
  }
  return moves_made == spec_->moves();
}

std::vector<Word> Sweep::ends() const {
  std::vector<Word> found(layer_size());
  for (std::size_t i = 0; i < found.size(); ++i) found[i] = *layers_[moves_made % 2].state(i);
  return found;
}

Circuit Sweep::circuit(Span<Ref> conditions, Span<Ref> ends, Ref first_gate) {
  Circuit circuit{Region<Gate>(most_gates_ + 1), 0, NEVER};
  std::vector<Ref> own{NEVER, ALWAYS};
  std::vector<Ref> later;
  own.insert(own.end(), ends.begin(), ends.end());
  const Ref* ladder = conditions.end();
  const Ref* successors = successors_.data() + successor_count_;
  std::size_t size = 0;
  for (std::size_t move = spec_->moves(); move--;) {
    const std::size_t top = spec_->branches(move) - 1;
    ladder -= top;
    successors -= sizes_[move] * (top + 1);
    later.swap(own);
    own.assign({NEVER, ALWAYS});
    for (std::size_t state = 0; state < sizes_[move]; ++state) {
      poll_();
      const Ref* next = successors + state * (top + 1);
      Ref high = later[next[top]];
      for (std::size_t branch = top; branch--;) {
        // The gate is written in any case, and counts only if its two sides differ.
        const Ref low = later[next[branch]];
        const bool is_needed = high != low;
        circuit.gates[size] = {CHOICE, ladder[branch], high, low};
        high = is_needed ? first_gate + size : high;
        size += is_needed;
      }
      own.push_back(high);
    }
  }
  circuit.size = size;
  circuit.root = own[FIRST_BIT];
  return circuit;
}

void Sweep::begin_move() {
  const std::size_t words = spec_->words(moves_made + 1);
  branches_ = spec_->branches(moves_made);
  next_layer().reset(words, prunes());
  index_.reset(last_expanded_);
  last_expanded_ = 0;
  for (Batch& batch : batches_) batch.states.resize(LANES * words);
  if (!prunes()) sizes_.push_back(layer().size());
}

void Sweep::end_move() {
  first_chance_ += branches_;
  cursor_ = 0;
  ++moves_made;
}

void Sweep::expand_batch() {
  const StateLayer& own = layer();
  const Word* states[LANES];
  Mass masses[LANES];
  std::size_t count = 0;
  std::size_t cursor = cursor_;
  for (; count < LANES && cursor < own.size(); ++cursor) {
    states[count] = own.state(cursor);
    masses[count] = prunes() ? own.mass(cursor) : WHOLE_MASS;
    count += masses[count] >= pruning_.least;
  }
  poll_(cursor - cursor_);
  cursor_ = cursor;
  if (!count) return;
  std::fill(states + count, states + LANES, states[0]);
  states_expanded += count;
  last_expanded_ += count;

  if (!prunes()) make_room_for(count * branches_);
  spec_->take(moves_made, states);
  std::fill_n(batches_[1].numbers, LANES, NEVER);
  const std::size_t words = next_layer().words();
  for (std::size_t branch = 0; branch < branches_; ++branch) {
    poll_(LANES * words);
    Batch& batch = batches_[branch % 2];
    const Batch& previous = batches_[1 - branch % 2];
    spec_->branch(moves_made, branch, batch.states.data(), batch.numbers);
    switch (words) {
      case 1:
        number<1>(batch, previous, count);
        break;
      case 2:
        number<2>(batch, previous, count);
        break;
      case 4:
        number<4>(batch, previous, count);
        break;
      default:
        number<ANY_WORDS>(batch, previous, count);
    }
    if (prunes())
      carry(batch, {masses, count}, pruning_.chances[first_chance_ + branch]);
    else
      record(batch, previous, count, branch);
  }
  if (!prunes()) successor_count_ += count * branches_;
}

// The work goes in stages with few jumps, so that the waits for memory overlap.
template <std::size_t WORDS>
void Sweep::number(Batch& batch, const Batch& previous, std::size_t count) {
  StateLayer& next = next_layer();
  const std::size_t words = next.words<WORDS>();
  next.make_room(count);
  index_.make_room(next.size() + count, poll_);
  const Word* const states = batch.states.data();
  Ref open[LANES];
  std::size_t open_count = 0;
  for (std::size_t lane = 0; lane < count; ++lane) {
    // A higher level often changes nothing.
    const bool is_open = batch.numbers[lane] == UNDECIDED;
    const bool is_same = next.equal<WORDS>(states + lane * words, &previous.states[lane * words]);
    const bool repeats = is_open & is_same & (previous.numbers[lane] >= FIRST_BIT);
    batch.numbers[lane] = (repeats ? previous : batch).numbers[lane];
    open[open_count] = lane;
    open_count += is_open & !repeats;
  }
  std::uint32_t hashes[LANES];
  for (std::size_t i = 0; i < open_count; ++i) {
    hashes[i] = next.hash<WORDS>(states + open[i] * words);
    index_.prefetch(hashes[i]);
  }
  if (index_.is_large())
    for (std::size_t i = 0; i < open_count; ++i) index_.prefetch_state(hashes[i], next);
  for (std::size_t i = 0; i < open_count; ++i)
    batch.numbers[open[i]] =
        FIRST_BIT + index_.find_or_add<WORDS>(hashes[i], states + open[i] * words, next);
}

void Sweep::carry(const Batch& batch, Span<Mass> masses, Word chance) {
  for (std::size_t lane = 0; lane < masses.size; ++lane) {
    const Mass share = rounded_down(masses[lane], chance);
    const Ref next = batch.numbers[lane];
    if (next < FIRST_BIT)
      settled[next] += share;
    else
      next_layer().add_mass(next - FIRST_BIT, share);
  }
}

void Sweep::record(const Batch& batch, const Batch& previous, std::size_t count,
                   std::size_t branch) {
  Ref* own = &successors_[successor_count_ + branch];
  for (std::size_t lane = 0; lane < count; ++lane) own[lane * branches_] = batch.numbers[lane];
  // A state takes at most a gate for each branch below the last that differs from the one before.
  for (std::size_t lane = 0; lane < LANES; ++lane) {
    const Ref kept = -Ref(branch && batch.numbers[lane] == previous.numbers[lane]);
    gates_of_lane_[lane] = (gates_of_lane_[lane] & kept) | (branch & ~kept);
  }
  if (branch + 1 == branches_)
    most_gates_ += std::accumulate(gates_of_lane_, gates_of_lane_ + count, std::size_t(0));
}

void Sweep::make_room_for(std::size_t successors) {
  const std::size_t gates = most_gates_ + successors;
  if (gates > INT32_MAX) throw std::bad_alloc();
  for_gates_.grow_to(gates * BYTES_PER_GATE);
  successors_.make_room(successor_count_ + successors, successor_count_);
}

}  // namespace exactrel
