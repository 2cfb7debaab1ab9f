// What a sweep keeps of its moves: each state's successors, or each state's probability, its mass.
// Twin: python/tallies.py.
#pragma once

#include <cmath>
#include <numeric>

#include "simd.hpp"
#include "state_layer.hpp"
#include "sweep_spec.hpp"

namespace exactrel {

// Where some states go on one branch: to NEVER, ALWAYS, or from FIRST_BIT on to the next layer.
// `previous` has the same for the branch before. The states from `first_new` on are new.
struct Arrivals {
  std::size_t branch, count;
  const Word* const* masses;
  const Ref *numbers, *previous;
  std::size_t first_new;
  bool are_kept;
};

class Tally {
 public:
  virtual ~Tally() = default;
  // The size of a mass in the layer that is being made.
  virtual std::size_t words() const = 0;
  // Writes a probability of 1.
  virtual void start(Word* mass) const = 0;
  virtual void begin_move(std::size_t states, std::size_t branches) = 0;
  virtual void add(const Arrivals& arrivals, StateLayer& next) = 0;
  // Gives the states from `first` to `past` their masses, on a branch that leaves them as they are.
  // Their arrivals come later all the same, and are marked as such.
  virtual void keep(std::size_t branch, const StateLayer& own, StateLayer& next, std::size_t first,
                    std::size_t past) = 0;
  // Writes the mass that has come to NEVER, or to ALWAYS.
  virtual void write_settled(Ref outcome, Word* mass) const = 0;

  // States with less mass than this are dropped. Where it is above 0, a mass starts with a double.
  double least = 0;
};

class Successors : public Tally {
 public:
  explicit Successors(MemoryBudget& budget) : for_gates_(budget), successors_(budget) {}

  std::size_t words() const override { return 0; }
  void start(Word*) const override {}
  void write_settled(Ref, Word*) const override {}
  void keep(std::size_t, const StateLayer&, StateLayer&, std::size_t, std::size_t) override {}
  void begin_move(std::size_t states, std::size_t branches) override {
    layers_.push_back({states, branches});
  }

  void add(const Arrivals& arrivals, StateLayer&) override {
    const auto [branch, count, masses, numbers, previous, first_new, are_kept] = arrivals;
    const std::size_t branches = layers_.back().branches;
    if (!branch) make_room_for(count * branches);
    Ref* own = &successors_[size_ + branch];
    for (std::size_t lane = 0; lane < count; ++lane) own[lane * branches] = numbers[lane];
    // A state takes at most a gate for each branch below the last that differs from the one before.
    for (std::size_t lane = 0; lane < LANES; ++lane) {
      const Ref kept = -Ref(branch && numbers[lane] == previous[lane]);
      gates_of_lane_[lane] = (gates_of_lane_[lane] & kept) | (branch & ~kept);
    }
    if (branch + 1 < branches) return;
    most_gates_ += std::accumulate(gates_of_lane_, gates_of_lane_ + count, std::size_t(0));
    size_ += count * branches;
  }

  Circuit circuit(Span<Ref> conditions, Ref first_gate, Poller& poll) const {
    Circuit circuit{Region<Gate>(most_gates_ + 1), 0, NEVER};
    std::vector<Ref> own{NEVER, ALWAYS};
    std::vector<Ref> later;
    const Ref* ladder = conditions.end();
    const Ref* successors = successors_.data() + size_;
    std::size_t size = 0;
    for (auto layer = layers_.rbegin(); layer != layers_.rend(); ++layer) {
      const std::size_t top = layer->branches - 1;
      ladder -= top;
      successors -= layer->states * (top + 1);
      later.swap(own);
      own.assign({NEVER, ALWAYS});
      for (std::size_t state = 0; state < layer->states; ++state) {
        poll();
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

 private:
  // A gate, and later its value and its slope.
  static constexpr std::size_t BYTES_PER_GATE = 56;

  struct Layer {
    std::size_t states, branches;
  };

  void make_room_for(std::size_t successors) {
    const std::size_t gates = most_gates_ + successors;
    if (gates > INT32_MAX) throw std::bad_alloc();
    for_gates_.grow_to(gates * BYTES_PER_GATE);
    successors_.make_room(size_ + successors, size_);
  }

  Reservation for_gates_;
  // Each state's successors, lowest branch first.
  GrowingRegion<Ref> successors_;
  std::vector<Layer> layers_;
  std::size_t size_ = 0, most_gates_ = 0;
  Ref gates_of_lane_[LANES]{};
};

// A mass is the sum of two doubles. None is ever subtracted, so each keeps its digits however small
// it is. kernel/sweeps.py bounds the error.
class RoundedMasses : public Tally {
 public:
  struct Mass {
    double high, low;
  };
  // Masses are scaled by this, so that they underflow late.
  static constexpr double ONE = 0x1p1000;

  // `chances` has that of each branch, move after move.
  RoundedMasses(Span<Mass> chances, double least_chance)
      : chances_(chances.begin(), chances.end()) {
    least = least_chance * ONE;
  }

  std::size_t words() const override { return sizeof(Mass) / sizeof(Word); }
  void start(Word* mass) const override { put(mass, Mass{ONE, 0}); }
  void write_settled(Ref outcome, Word* mass) const override {
    Mass total{};
    for (const auto& own : by_lane_) total = sum(total, load<Mass>(own[outcome]));
    put(mass, total);
  }
  void begin_move(std::size_t, std::size_t branches) override {
    first_chance_ = std::exchange(past_chance_, past_chance_ + branches);
  }

  void add(const Arrivals& arrivals, StateLayer& next) override {
    if (!arrivals.are_kept) with_best_instructions([&](auto) { carry(arrivals, next); });
  }

  void keep(std::size_t branch, const StateLayer& own, StateLayer& next, std::size_t first,
            std::size_t past) override {
    with_best_instructions([&](auto) {
      const Mass chance = chances_[first_chance_ + branch];
      const Masses from = own.masses();
      const Masses to = next.masses();
      for (std::size_t state = first; state < past; ++state) {
        const Mass share = product(load<Mass>(from[state]), chance);
        put(to[state], normal(share.high, share.low));
      }
    });
  }

 private:
  EXACTREL_INLINE void carry(const Arrivals arrivals, StateLayer& next) {
    const Masses masses = next.masses();
    for (std::size_t state = arrivals.first_new, past = next.size(); state < past; ++state)
      put(masses[state], Mass{});
    const Mass chance = chances_[first_chance_ + arrivals.branch];
    for (std::size_t lane = 0; lane < arrivals.count; ++lane) {
      // The choice is by mask, since a jump would be hard to foresee.
      const Ref number = arrivals.numbers[lane];
      const std::uintptr_t is_settled = -std::uintptr_t(number < FIRST_BIT);
      const auto of_outcome = std::uintptr_t(by_lane_[lane][number & 1]);
      const auto of_state = std::uintptr_t(masses[(number - FIRST_BIT) & ~is_settled]);
      Word* total = reinterpret_cast<Word*>((of_outcome & is_settled) | (of_state & ~is_settled));
      put(total, sum(load<Mass>(total), product(load<Mass>(arrivals.masses[lane]), chance)));
    }
  }

  EXACTREL_INLINE static Mass product(Mass a, Mass b) {
    const double high = a.high * b.high;
    return {high, std::fma(a.high, b.high, -high) + std::fma(a.low, b.high, a.high * b.low)};
  }

  EXACTREL_INLINE static Mass sum(Mass a, Mass b) {
    const double rough = a.high + b.high;
    const double lost = std::min(a.high, b.high) - (rough - std::max(a.high, b.high));
    return normal(rough, lost + (a.low + b.low));
  }

  EXACTREL_INLINE static Mass normal(double rough, double low) {
    const double high = rough + low;
    return {high, low - (high - rough)};
  }

  const std::vector<Mass> chances_;
  std::size_t first_chance_ = 0, past_chance_ = 0;
  // What has come to each outcome. With one sum for all lanes, each would wait for the last.
  Word by_lane_[LANES][2][2]{};
};

// A mass is a whole number of several words, lowest first. Its denominator is the product of the
// moves' sums of weights so far.
class ExactMasses : public Tally {
 public:
  using Number = std::vector<Word>;

  // Each move has the sum of its weights, and then each branch's. Number n is
  // `words[starts[n]:starts[n + 1]]`.
  ExactMasses(Span<std::int64_t> starts, Span<Word> words, Poller poll)
      : starts_(starts.begin(), starts.end()),
        words_(words.begin(), words.end()),
        poll_(std::move(poll)) {}

  std::size_t words() const override { return denominator.size(); }
  void start(Word* mass) const override { *mass = 1; }
  void write_settled(Ref outcome, Word* mass) const override {
    std::copy_n(settled_[outcome].data(), words(), mass);
  }

  void begin_move(std::size_t, std::size_t branches) override {
    first_weight_ = std::exchange(past_weight_, past_weight_ + 1 + branches);
    words_before_ = words();
    const Span<Word> whole = weight(first_weight_);
    denominator = scaled(denominator, whole, words_before_ + whole.size);
    while (!denominator.back()) denominator.pop_back();
    for (Number& mass : settled_) mass = scaled(mass, whole, words());
  }

  void keep(std::size_t branch, const StateLayer& own, StateLayer& next, std::size_t first,
            std::size_t past) override {
    for (std::size_t state = first; state < past; ++state) {
      poll_(words());
      std::fill_n(next.mass(state), words(), 0);
      add_product({own.mass(state), words_before_}, weight(first_weight_ + 1 + branch),
                  next.mass(state), words());
    }
  }

  void add(const Arrivals& arrivals, StateLayer& next) override {
    if (arrivals.are_kept) return;
    for (std::size_t state = arrivals.first_new; state < next.size(); ++state)
      std::fill_n(next.mass(state), words(), 0);
    const Span<Word> own = weight(first_weight_ + 1 + arrivals.branch);
    poll_(arrivals.count * words() * own.size);
    for (std::size_t lane = 0; lane < arrivals.count; ++lane) {
      const Ref number = arrivals.numbers[lane];
      Word* total = number < FIRST_BIT ? settled_[number].data() : next.mass(number - FIRST_BIT);
      add_product({arrivals.masses[lane], words_before_}, own, total, words());
    }
  }

  Number denominator{1};

 private:
  Span<Word> weight(std::size_t number) const {
    return {words_.data() + starts_[number], std::size_t(starts_[number + 1] - starts_[number])};
  }

  static Number scaled(const Number& number, Span<Word> factor, std::size_t size) {
    Number product(size);
    add_product(span_of(number), factor, product.data(), size);
    return product;
  }

  // The new total must fit its `size`.
  static void add_product(Span<Word> a, Span<Word> b, Word* total, std::size_t size) {
    for (std::size_t shift = 0; shift < std::min(b.size, size); ++shift) {
      const Word factor = b[shift];
      Wide carried = 0;
      std::size_t w = shift;
      for (const std::size_t past = std::min(shift + a.size, size); w < past; ++w) {
        carried += Wide(a[w - shift]) * factor + total[w];
        total[w] = Word(carried);
        carried >>= 64;
      }
      for (; carried && w < size; ++w) {
        carried += total[w];
        total[w] = Word(carried);
        carried >>= 64;
      }
    }
  }

  const std::vector<std::int64_t> starts_;
  const Number words_;
  Poller poll_;
  std::size_t first_weight_ = 0, past_weight_ = 0, words_before_ = 1;
  Number settled_[2]{{0}, {0}};
};

std::unique_ptr<Tally> successors(MemoryBudget& budget);
std::unique_ptr<Tally> rounded_masses(Span<RoundedMasses::Mass> chances, double least_chance);
std::unique_ptr<Tally> exact_masses(Span<std::int64_t> starts, Span<Word> words, Poller poll);

}  // namespace exactrel
