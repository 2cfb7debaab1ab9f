#include "sweep.hpp"

namespace exactrel {

Sweep::Sweep(std::unique_ptr<SweepSpec> spec, std::unique_ptr<Tally> tally, MemoryBudget& budget,
             Poller poll)
    : spec_(std::move(spec)),
      tally_(std::move(tally)),
      poll_(std::move(poll)),
      layers_{StateLayer(budget), StateLayer(budget)},
      index_(budget) {
  const std::vector<Word> start(spec_->words(0));
  layer().reset(start.size(), tally_->words());
  layer().make_room(1);
  layer().add(start.data());
  tally_->start(layer().mass(0));
}

bool Sweep::advance(std::size_t states) {
  while (moves_made < spec_->moves()) {
    if (!cursor_) begin_move();
    expand_batch();
    if (cursor_ == layer().size()) {
      cursor_ = 0;
      ++moves_made;
    }
    if (states_expanded >= states) break;
  }
  return moves_made == spec_->moves();
}

Circuit Sweep::circuit(Span<Ref> conditions, Ref first_gate) {
  return dynamic_cast<const Successors&>(*tally_).circuit(conditions, first_gate, poll_);
}

std::vector<Word> Sweep::ends() const {
  const StateLayer& last = layers_[moves_made % 2];
  std::vector<Word> found(moves_made == spec_->moves() ? last.size() : 0);
  for (std::size_t end = 0; end < found.size(); ++end) found[end] = last.mass(end)[-1];
  return found;
}

std::vector<Word> Sweep::masses() const {
  std::vector<Word> found;
  const auto append = [&](const Word* mass) {
    found.insert(found.end(), mass, mass + tally_->words());
  };
  append(tally_->settled(NEVER));
  append(tally_->settled(ALWAYS));
  for (std::size_t end = 0, count = ends().size(); end < count; ++end)
    append(layers_[moves_made % 2].mass(end));
  return found;
}

void Sweep::begin_move() {
  const std::size_t words = spec_->words(moves_made + 1);
  branches_ = spec_->branches(moves_made);
  tally_->begin_move(layer().size(), branches_);
  next_layer().reset(words, tally_->words());
  // Before the first move there is no index, and a sweep that prunes must not keep every state.
  unchanged_ = moves_made && !tally_->least ? spec_->unchanged(moves_made) : branches_;
  if (unchanged_ < branches_)
    keep_layer();
  else
    index_.reset(last_expanded_);
  last_expanded_ = 0;
  for (Batch& batch : batches_) batch.states.resize(LANES * words);
}

// The next layer starts as a copy of this one, so the index holds for it too.
void Sweep::keep_layer() {
  constexpr std::size_t CHUNK = 256;
  const StateLayer& own = layer();
  StateLayer& next = next_layer();
  next.make_room(own.size());
  for (std::size_t first = 0; first < own.size(); first += CHUNK) {
    poll_(CHUNK);
    next.copy(own, std::min(first + CHUNK, own.size()));
    tally_->keep(unchanged_, own, next, first, next.size());
  }
}

void Sweep::expand_batch() {
  const StateLayer& own = layer();
  const double least = tally_->least;
  const Word* states[LANES];
  const Word* masses[LANES];
  std::size_t count = 0;
  std::size_t cursor = cursor_;
  for (; count < LANES && cursor < own.size(); ++cursor) {
    states[count] = own.state(cursor);
    masses[count] = own.mass(cursor);
    count += !least || load<double>(masses[count]) >= least;
  }
  poll_(cursor - cursor_ + 1);
  cursor_ = cursor;
  if (!count) return;
  std::fill(states + count, states + LANES, states[0]);
  states_expanded += count;
  branches_taken += count * branches_;
  last_expanded_ += count;

  spec_->take(moves_made, states);
  const std::size_t words = next_layer().words();
  for (std::size_t branch = 0; branch < branches_; ++branch) {
    poll_(LANES * words);
    Batch& batch = batches_[branch % 2];
    const Batch& previous = batches_[1 - branch % 2];
    const std::size_t first_new = next_layer().size();
    const bool are_kept = branch == unchanged_;
    if (are_kept) {
      std::iota(batch.numbers, batch.numbers + LANES, Ref(FIRST_BIT + cursor - count));
    } else {
      spec_->branch(moves_made, branch, batch.states.data(), batch.numbers);
      number(batch, branch && branch - 1 != unchanged_ ? &previous : nullptr, count);
    }
    tally_->add({branch, count, masses, batch.numbers, previous.numbers, first_new, are_kept},
                next_layer());
  }
}

void Sweep::number(Batch& batch, const Batch* previous, std::size_t count) {
  for (Ref outcome : {NEVER, ALWAYS}) {
    Ref found = 0;
    for (Ref number : batch.numbers) found |= number == outcome;
    is_reached[outcome] |= found;
  }
  switch (next_layer().words()) {
    case 1:
      return number<1>(batch, previous, count);
    case 2:
      return number<2>(batch, previous, count);
    case 4:
      return number<4>(batch, previous, count);
    default:
      return number<ANY_WORDS>(batch, previous, count);
  }
}

// The work goes in stages with few jumps, so that the waits for memory overlap.
template <std::size_t WORDS>
void Sweep::number(Batch& batch, const Batch* previous, std::size_t count) {
  StateLayer& next = next_layer();
  const std::size_t words = next.words<WORDS>();
  next.make_room(count);
  index_.make_room(count, next, poll_);
  const Word* const states = batch.states.data();
  Ref open[LANES];
  std::size_t open_count = 0;
  for (std::size_t lane = 0; lane < count; ++lane) {
    bool is_open = batch.numbers[lane] == UNDECIDED;
    if (previous) {
      // A higher level often changes nothing.
      const Word* before = &previous->states[lane * words];
      const bool is_same = next.equal<WORDS>(states + lane * words, before);
      const bool repeats = is_open & is_same & (previous->numbers[lane] >= FIRST_BIT);
      batch.numbers[lane] = (repeats ? *previous : batch).numbers[lane];
      is_open &= !repeats;
    }
    open[open_count] = lane;
    open_count += is_open;
  }
  Word hashes[LANES];
  for (std::size_t i = 0; i < open_count; ++i) {
    hashes[open[i]] = next.hash<WORDS>(states + open[i] * words);
    index_.prefetch(hashes[open[i]]);
  }
  Ref guesses[LANES];
  for (std::size_t i = 0; i < open_count; ++i) {
    guesses[i] = index_.guess(hashes[open[i]]);
    __builtin_prefetch(next.state(std::max<Ref>(guesses[i], 1) - 1));
  }
  std::size_t missed = 0;
  for (std::size_t i = 0; i < open_count; ++i) {
    const Ref lane = open[i];
    const Word* guessed = next.state(std::max<Ref>(guesses[i], 1) - 1);
    const bool is_found = next.equal<WORDS>(guessed, states + lane * words) & (guesses[i] != 0);
    batch.numbers[lane] = FIRST_BIT + guesses[i] - 1;
    open[missed] = lane;
    missed += !is_found;
  }
  for (const Ref lane : Span<Ref>{open, missed})
    batch.numbers[lane] =
        FIRST_BIT + index_.find_or_add<WORDS>(hashes[lane], states + lane * words, next);
}

}  // namespace exactrel
