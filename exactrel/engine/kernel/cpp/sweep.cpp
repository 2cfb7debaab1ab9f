#include "sweep.hpp"

namespace exactrel {
namespace {

// A mask of the lanes that hold this number.
Word lanes_with(const Ref* numbers, Ref number) {
  static constexpr auto BITS = [] {
    std::array<std::uint32_t, LANES> bits{};
    for (std::size_t lane = 0; lane < LANES; ++lane) bits[lane] = std::uint32_t(1) << lane;
    return bits;
  }();
  std::uint32_t lanes = 0;
  for (std::size_t lane = 0; lane < LANES; ++lane) lanes |= BITS[lane] & -(numbers[lane] == number);
  return lanes;
}

}  // namespace

Sweep::Sweep(std::unique_ptr<SweepSpec> spec, std::unique_ptr<Tally> tally, MemoryBudget& budget,
             Poller poll)
    : spec_(std::move(spec)),
      tally_(std::move(tally)),
      budget_(budget),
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
  const std::size_t words = tally_->words();
  const std::size_t count = ends().size();
  std::vector<Word> found((FIRST_BIT + count) * words);
  for (Ref outcome : {NEVER, ALWAYS}) tally_->write_settled(outcome, &found[outcome * words]);
  for (std::size_t end = 0; end < count; ++end)
    std::copy_n(layers_[moves_made % 2].mass(end), words, &found[(FIRST_BIT + end) * words]);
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
  recall_successors();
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

void Sweep::recall_successors() {
  if (known_ && spec_->repeated_at(moves_made - 1))
    known_for_move_[spec_->repeated_at(moves_made - 1)] = std::move(known_);
  known_.reset();
  if (auto found = known_for_move_.extract(moves_made))
    known_ = std::move(found.mapped());
  else if (unchanged_ < branches_ && spec_->repeated_at(moves_made))
    known_ = std::make_unique<Known>(budget_);
  if (!known_) return;
  known_->reserved.grow_to(layer().size() * sizeof(Ref));
  known_->numbers.reserve(layer().size());
}

void Sweep::expand_batch() {
  const StateLayer& own = layer();
  const Masses all = own.masses();
  const std::size_t own_words = own.words();
  const double least = tally_->least;
  const Word* states[LANES];
  const Word* masses[LANES];
  std::size_t count = 0;
  std::size_t cursor = cursor_;
  for (const std::size_t size = own.size(); count < LANES && cursor < size; ++cursor) {
    masses[count] = all[cursor];
    states[count] = all[cursor] - own_words;
    count += !least || load<double>(all[cursor]) >= least;
  }
  poll_(cursor - cursor_ + 1);
  cursor_ = cursor;
  if (!count) return;
  std::fill(states + count, states + LANES, states[0]);
  states_expanded += count;
  branches_taken += count * branches_;
  last_expanded_ += count;

  const std::size_t first = cursor - count;  // Unless some were dropped.
  const bool are_known = known_ && cursor <= known_->numbers.size();
  if (!are_known) spec_->take(moves_made, states);
  const std::size_t words = next_layer().words();
  for (std::size_t branch = 0; branch < branches_; ++branch) {
    poll_(LANES * words);
    Batch& batch = batches_[branch % 2];
    const Batch& previous = batches_[1 - branch % 2];
    const std::size_t first_new = next_layer().size();
    const bool are_kept = branch == unchanged_;
    if (are_kept) {
      std::iota(batch.numbers, batch.numbers + LANES, Ref(FIRST_BIT + first));
    } else if (are_known) {
      std::copy_n(&known_->numbers[first], count, batch.numbers);
    } else {
      spec_->branch(moves_made, branch, batch.states.data(), batch.numbers);
      number(batch, branch && branch - 1 != unchanged_ ? &previous : nullptr, count);
      if (known_) {
        known_->numbers.resize(cursor);
        std::copy_n(batch.numbers, count, &known_->numbers[first]);
      }
    }
    tally_->add({branch, count, masses, batch.numbers, previous.numbers, first_new, are_kept},
                next_layer());
  }
}

void Sweep::number(Batch& batch, const Batch* previous, std::size_t count) {
  for (Ref outcome : {NEVER, ALWAYS})
    is_reached[outcome] = is_reached[outcome] || lanes_with(batch.numbers, outcome);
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

// The work goes in stages with few jumps, so that the waits for memory overlap. Sets of lanes are
// masks, since a list would make each store's place wait for the loads before it.
template <std::size_t WORDS>
void Sweep::number(Batch& batch, const Batch* previous, std::size_t count) {
  StateLayer& next = next_layer();
  const std::size_t words = next.words<WORDS>();
  next.make_room(count);
  index_.make_room(count, next, poll_);
  const Word* const states = batch.states.data();
  Word open = lanes_with(batch.numbers, UNDECIDED) & ((Word(1) << count) - 1);
  if (previous) {
    // A higher level often changes nothing.
    Word repeats = 0;
    const Word* const before = previous->states.data();
    for (std::size_t lane = 0; lane < count; ++lane)
      repeats |= Word(next.equal<WORDS>(states + lane * words, before + lane * words)) << lane;
    repeats &=
        open & ~lanes_with(previous->numbers, NEVER) & ~lanes_with(previous->numbers, ALWAYS);
    open &= ~repeats;
    each_bit(&repeats, 1, [&](int lane) { batch.numbers[lane] = previous->numbers[lane]; });
  }
  Word hashes[LANES];
  each_bit(&open, 1, [&](int lane) {
    hashes[lane] = next.hash<WORDS>(states + lane * words);
    index_.prefetch(hashes[lane]);
  });
  Word found = 0;
  const Word* guessed[LANES];
  each_bit(&open, 1, [&](int lane) {
    const Ref guess = index_.guess(hashes[lane]);
    found |= Word(guess != 0) << lane;
    batch.numbers[lane] = FIRST_BIT + guess - 1;
    guessed[lane] = next.state(guess - (guess != 0));
    prefetch(guessed[lane]);
  });
  each_bit(&found, 1, [&](int lane) {
    open ^= Word(next.equal<WORDS>(guessed[lane], states + lane * words)) << lane;
  });
  each_bit(&open, 1, [&](int lane) {
    batch.numbers[lane] =
        FIRST_BIT + index_.find_or_add<WORDS>(hashes[lane], states + lane * words, next);
  });
}

}  // namespace exactrel
