// Families of sets as a zero-suppressed decision diagram (ZDD): a trie whose equal branches are
// stored once. Each family has one node, so equal families have equal numbers.
#pragma once

#include "memory.hpp"
#include "region.hpp"

namespace exactrel {

class Zdd {
 public:
  using Id = std::uint32_t;
  static constexpr Id NO_SETS = 0, EMPTY_SET = 1;

  // The sets of `low`, and those of `high` with `bit` added. Both have only later bits.
  // `gate` is for the caller's use.
  struct Node {
    std::uint32_t bit;
    Id low, high;
    Ref gate;
  };

  Zdd(MemoryBudget& budget, Poller& poll)
      : reserved_(budget),
        poll_(poll),
        nodes_(std::min<std::size_t>(budget.limit() / sizeof(Node) + FIRST_SLOTS, UINT32_MAX),
               ON_DEMAND) {
    resize(FIRST_SLOTS);
    nodes_[NO_SETS] = {UINT32_MAX, NO_SETS, NO_SETS, NEVER};
    nodes_[EMPTY_SET] = {UINT32_MAX, EMPTY_SET, NO_SETS, ALWAYS};
  }
  ~Zdd() { nodes_.shrink(size_); }

  Node& operator[](Id id) const { return nodes_[id]; }
  std::size_t size() const { return size_; }
  std::size_t operations() const { return operations_; }

  // Past this many operations in all, `merged` throws. The cache keeps most of what it had done.
  struct Paused {};
  void pause_after(std::size_t operations) { max_operations_ = operations; }

  Id node(std::uint32_t bit, Id low, Id high) {
    if (high == NO_SETS) return low;
    std::size_t at = hash(bit, low, high);
    for (; slots_[at]; at = (at + 1) & (slots_.size() - 1)) {
      const Node& known = nodes_[slots_[at]];
      if (known.low == low && known.high == high && known.bit == bit) return slots_[at];
    }
    const Id made = size_++;
    nodes_[made] = {bit, low, high, NEVER};
    slots_[at] = made;
    if (2 * size_ > slots_.size()) resize(slots_.size() * (size_ < 1 << 20 ? 4 : 2));
    return made;
  }

  // The minimal sets of both families, where no set of `shorter` holds one of `sets`.
  Id merged(Id sets, Id shorter, int depth = 0) {
    if (sets == NO_SETS || shorter == EMPTY_SET) return shorter;
    if (shorter == NO_SETS) return sets;
    if (const Id* known = recall(sets, shorter | MERGING)) return *known;
    count_operation(depth);
    const Node own = nodes_[sets];
    const Node other = nodes_[shorter];
    Id result;
    if (own.bit > other.bit) {
      result = node(other.bit, merged(sets, other.low, depth + 1), other.high);
    } else if (own.bit < other.bit) {
      const Id high = without(own.high, shorter, depth + 1);
      result = node(own.bit, merged(own.low, shorter, depth + 1), high);
    } else {
      const Id high = merged(without(own.high, other.low, depth + 1), other.high, depth + 1);
      result = node(own.bit, merged(own.low, other.low, depth + 1), high);
    }
    return remember(sets, shorter | MERGING, result);
  }

 private:
  static constexpr std::size_t FIRST_SLOTS = 1 << 11, SKIPS_PER_OPERATION = 24;
  static constexpr Id MERGING = Id(1) << 31;
  // This keeps the recursion within about half a megabyte of stack.
  static constexpr int MAX_DEPTH = 4000;

  struct Outcome {
    Id first, second, result;
  };

  // The sets of a minimal family that hold no set of another.
  Id without(Id sets, Id absorbers, int depth) {
    if (sets == NO_SETS || absorbers == EMPTY_SET) return NO_SETS;
    if (sets == EMPTY_SET) return sets;
    const Node own = nodes_[sets];
    std::size_t skipped = 0;
    for (; nodes_[absorbers].bit < own.bit; ++skipped) absorbers = nodes_[absorbers].low;
    operations_ += skipped / SKIPS_PER_OPERATION;
    if (absorbers == NO_SETS) return sets;
    if (absorbers == sets) return NO_SETS;
    if (const Id* known = recall(sets, absorbers)) return *known;
    count_operation(depth);
    const Node other = nodes_[absorbers];
    const bool is_level = own.bit == other.bit;
    const Id lacking = is_level ? other.low : absorbers;
    const Id left = is_level ? without(own.high, other.high, depth + 1) : own.high;
    const Id high = without(left, lacking, depth + 1);
    const Id low = without(own.low, lacking, depth + 1);
    const bool is_same = low == own.low && high == own.high;
    return remember(sets, absorbers, is_same ? sets : node(own.bit, low, high));
  }

  void count_operation(int depth) {
    if (depth > MAX_DEPTH) throw std::overflow_error("the diagram is too deep");
    if (operations_ > max_operations_) throw Paused{};
    poll_();
    // A cache that is too small makes the work exponential, so it grows with the work.
    if (++operations_ > 2 * outcomes_.size()) widen_cache();
  }

  std::size_t hash(std::uint32_t bit, Id low, Id high) const {
    return mix(Word(low) << 32 | high, bit) & (slots_.size() - 1);
  }
  Outcome& outcome_of(Id first, Id second) const {
    return outcomes_[mix(first, second) & (outcomes_.size() - 1)];
  }
  const Id* recall(Id first, Id second) const {
    const Outcome& known = outcome_of(first, second);
    return known.first == first && known.second == second ? &known.result : nullptr;
  }
  Id remember(Id first, Id second, Id result) {
    outcome_of(first, second) = {first, second, result};
    return result;
  }

  // The table is at most half full, and its charge covers the nodes that fit.
  void resize(std::size_t slots) {
    if (slots > MERGING) throw std::bad_alloc();
    reserved_.add((slots - slots_.size()) * (sizeof(Id) + sizeof(Node) / 2));
    nodes_.commit(0, slots / 2 + 1);
    slots_ = Region<Id>(slots);
    for (Id id = EMPTY_SET + 1; id < size_; ++id) {
      poll_();
      std::size_t at = hash(nodes_[id].bit, nodes_[id].low, nodes_[id].high);
      while (slots_[at]) at = (at + 1) & (slots - 1);
      slots_[at] = id;
    }
  }

  void widen_cache() {
    const std::size_t size = outcomes_.size() * (outcomes_.size() < 1 << 20 ? 4 : 2);
    reserved_.add(size * sizeof(Outcome));
    const Region<Outcome> old = std::exchange(outcomes_, Region<Outcome>(size));
    for (std::size_t i = 0; i < old.size(); ++i) {
      poll_();
      if (old[i].first) outcome_of(old[i].first, old[i].second) = old[i];
    }
    reserved_.remove(std::exchange(cache_bytes_, size * sizeof(Outcome)));
  }

  Reservation reserved_;
  Poller& poll_;
  Region<Node> nodes_;
  Region<Id> slots_;
  Region<Outcome> outcomes_{FIRST_SLOTS};
  std::size_t size_ = 2, operations_ = 0, max_operations_ = SIZE_MAX, cache_bytes_ = 0;
};

}  // namespace exactrel
