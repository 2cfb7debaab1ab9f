// What one thread of a search owns: its buffers, its counts and its cache of products.
#pragma once

#include "selection.hpp"
#include "store.hpp"

namespace exactrel {

using Bounds = std::array<double, 2>;

enum class Rule { PIVOT, PRODUCTS, MIXED };

// What the parts of a step cost, in units of EFFORT_UNIT seconds on two typical cores. The planner
// shares its time by these, and not by a clock, so that its choices can be repeated.
constexpr double EFFORT_UNIT = 1e-9;
namespace effort {
constexpr std::size_t PER_STEP = 700;
constexpr std::size_t PER_WORD_READ = 15;
constexpr std::size_t PER_WORD_STORED = 15;
constexpr std::size_t PER_WORD_BOUNDED = 1;
constexpr std::size_t PER_TERM = 350;
constexpr std::size_t PER_WORD_SIEVED = 15;
constexpr std::size_t PER_SET_TRIED = 25;
constexpr std::size_t SETS_SIEVED_PER_UNIT = 64;
constexpr std::size_t PER_OPEN_GATE = 70;
constexpr std::size_t COMPARISONS_PER_UNIT = 6;
// A step cannot be sliced, so it takes no more products after this much.
constexpr std::size_t LONG_STEP = 3'000'000;
}  // namespace effort

struct Counts {
  std::size_t steps = 0, lookups = 0, pivots = 0, products = 0, splits = 0, effort = 0;

  void operator+=(const Counts& other) {
    steps += other.steps;
    lookups += other.lookups;
    pivots += other.pivots;
    products += other.products;
    splits += other.splits;
    effort += other.effort;
  }
};

// The search numbers the bits its own way, so that each independent part has neighbouring ones.
struct Numbering {
  std::vector<Ref> refs;
  std::vector<Word> lowest;  // Marks the lowest bit of each component.
};

// Grows on demand and is never cleared, which matters at a million steps a second.
template <class T>
class Scratch {
 public:
  T* operator()(std::size_t count) {
    if (count > items_.size()) grow(count);
    return items_.data();
  }

 private:
  EXACTREL_NOINLINE void grow(std::size_t count) { items_.resize(count + 64); }
  std::vector<T> items_;
};

struct alignas(64) Worker {
  Worker(Store& store, const Numbering& numbering, Rule rule, Poller poll)
      : store(store), numbering(numbering), rule(rule), poll(std::move(poll)) {}

  Ref add(Gate gate) { return store.add(lease, gate); }
  Ref both(Ref a, Ref b) { return a == ALWAYS ? b : b == ALWAYS ? a : add({CHOICE, a, b, NEVER}); }
  Ref either(Ref a, Ref b) { return b == NEVER ? a : add({CHOICE, a, ALWAYS, b}); }

  // The product of some bits of one word. It is cut where the bits' places first differ, so that
  // products share their halves, and have the same shape whether or not the cache held them.
  Ref product(std::uint32_t word, Word bits) {
    if (!(bits & (bits - 1))) return numbering.refs[64 * std::size_t(word) + lowest_bit(bits)];
    const Product& known = slot(word, bits);
    return known.bits == bits && known.word == word ? known.ref : multiply(word, bits);
  }

  // As `both` and `either`, for products and their sums, which many families share.
  Ref extended(Ref lower, Ref upper) {
    return lower == ALWAYS ? upper : remembered(BOTH, lower, upper);
  }
  Ref summed(Ref product, Ref sum) {
    return sum == NEVER ? product : remembered(EITHER, product, sum);
  }

  // The cache starts small, as most searches are.
  void widen_products() {
    if (counts.steps < products_.size() || products_.size() >= 1 << 16) return;
    products_.assign(products_.size() * 4, {});
    product_shift_ -= 2;
  }

  Store& store;
  const Numbering& numbering;
  Rule rule;
  Poller poll;
  Store::Lease lease;
  Counts counts;
  std::size_t effort_told = 0;               // How much of its effort the other threads know of.
  std::vector<std::pair<Ref, int>> created;  // The last step's new families, and their sizes.
  Scratch<Word> sets, with, without, merged, spare, order, ranking, holders, masks;
  std::vector<std::uint32_t> absorber_columns;
  Scratch<Selection> openers, kept_columns;
  Scratch<std::uint32_t> lengths, askers;
  Scratch<double> subsets;
  Scratch<float> weights, scores;
  Scratch<Bounds> chances;
  Scratch<Gate> terms;

 private:
  struct Product {
    Word bits;
    std::uint32_t word;
    Ref ref;
  };
  Product& slot(std::uint32_t word, Word bits) {
    return products_[mix(bits, word) >> product_shift_];
  }

  // In place of a word's number, these mark a pair of references.
  static constexpr std::uint32_t BOTH = UINT32_MAX, EITHER = UINT32_MAX - 1;
  Ref remembered(std::uint32_t kind, Ref a, Ref b) {
    const Word pair = Word(a) << 32 | b;
    Product& known = slot(kind, pair);
    if (known.bits != pair || known.word != kind)
      known = {pair, kind, kind == BOTH ? both(a, b) : either(a, b)};
    return known.ref;
  }

  EXACTREL_NOINLINE Ref multiply(std::uint32_t word, Word bits) {
    const int lowest = lowest_bit(bits);
    const int highest = highest_bit(bits);
    Word upper = bits & ~Word(0) << (highest & -(1 << highest_bit(lowest ^ highest)));
    const Ref first = product(word, bits ^ upper);
    const Ref made = both(first, product(word, upper));
    slot(word, bits) = {bits, word, made};
    return made;
  }

  int product_shift_ = 64 - 12;
  std::vector<Product> products_ = std::vector<Product>(1 << 12);
};

}  // namespace exactrel
