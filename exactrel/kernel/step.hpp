// One step of the decomposition: turn an open family into a gate over smaller families.
// The step depends on the family alone, so the circuit is the same whichever thread takes it.
#pragma once

#include <array>
#include <cmath>
#include <numeric>
#include <type_traits>

#include "simd.hpp"
#include "store.hpp"

namespace exactrel {
extern double T[16];extern std::array<float,512> weight_of;

enum class Rule { PIVOT, PRODUCTS, MIXED };

struct Counts {
  std::size_t pivots = 0, products = 0, splits = 0, lookups = 0, subproblems = 0, size = 0;
};

// Grows on demand and is never initialised, which matters at a million steps a second.
template <class T>
class Scratch {
 public:
  T* operator()(std::size_t count) {
    if (count > items_.size()) grow(count);
    return items_.data();
  }

 private:
  __attribute__((noinline)) void grow(std::size_t count) { items_.resize(count + 64); }
  std::vector<T> items_;
};

// All that one thread needs.
struct alignas(64) Worker {
  Worker(Store& store, const std::vector<std::int32_t>& firsts, Rule rule, Pulse pulse)
      : store(store), firsts(firsts), rule(rule), pulse(std::move(pulse)) {}

  Store& store;
  const std::vector<std::int32_t>& firsts;
  Rule rule;
  Pulse pulse;
  Store::Lease lease;
  Counts counts;
  std::vector<Ref> created;  // Open gates that this thread made and has not yet handed on.
  Scratch<Word> sets, with, without, merged, blocks, drafts[4];
  Scratch<std::uint32_t> numbers, lengths;
  Scratch<Word> order;
  Scratch<float> weights, scores;
};

// A family being worked on. `Fixed` is the number of words in a set, or 0 for any number.
template <class Isa, int Fixed>
class Step {
 public:
  Step(Worker& worker, int sets, int bits)
      : worker_(worker), count_(sets), bits_(bits), words_((bits + 63) / 64) {
    numbers_ = worker.numbers(bits);
    sets_ = room(worker.sets);
  }

  void unpack(const Record& record) {
    const unsigned char* at = record.body();
    int width = worker_.store.number_bytes;
    if (width == 1) std::copy_n(at, bits_, numbers_);
    if (width == 2) for (int b = 0; b < bits_; ++b) numbers_[b] = load<std::uint16_t>(at + 2 * b);
    if (width == 4) std::memcpy(numbers_, at, 4 * std::size_t(bits_));
    at += std::size_t(width) * bits_;
    const Word last = ~Word(0) >> (-bits_ & 63);
    const int count = count_, bytes = (bits_ + 7) / 8;
    for (int i = 0; i < count; ++i, at += bytes) {
      for (int w = 0; w < words(); ++w)
        set(i)[w] = load<Word>(at + 8 * w) & (w == words() - 1 ? last : ~Word(0));
    }
  }

  // For a family that is not stored yet: fill in `numbers()` and `set(i)`, then call this.
  Ref adopt() {
    Word* sorted = room(worker_.merged);
    sort(sets_, count_, sorted);
    return finish(draft(sorted, count_, 0));
  }
  std::uint32_t* numbers() { return numbers_; }
  Word* set(int i) const { return row(sets_, i); }

  Gate decompose() {
    worker_.pulse(std::size_t(count_) * words());
    if (count_ == 1) return halve();
    worker_.counts.size += count_;
    Mask part = first_part();
    if (length(part.data()) < bits_) return split(part);
    measure();
    return prefers_products() ? add_last_product() : pivot();
  }

  // Bounds on the chance that no set holds: from below by Harris's inequality, and from above
  // by a few disjoint sets. `chances[bit]` bounds the bit's probability on both sides.
  std::pair<double, double> failure_bounds(Span<std::array<double, 2>> chances) {
    worker_.pulse(std::size_t(count_) * words());
    const double down = 1 - (bits_ + 4) * 0x1p-52, up = 1 + (bits_ + 4) * 0x1p-52;
    auto chance = [&](int i, int side) {
      double product = 1;
      each_bit(set(i), words(), [&](int bit) { product *= chances[numbers_[bit]][side]; });
      return product;
    };
    measure();
    double most = 1, least = 1;
    Word* free = worker_.order(count_);
    for (int i = 0; i < count_; ++i) free[i] = Word(lengths_[i]) << 32 | i;
    for (int left = count_, taken = 0; left && taken < 16; ++taken) {
      int shortest = std::uint32_t(*std::min_element(free, free + left)), kept = 0;
      most *= (1 - chance(shortest, 0) * down) * up;
      for (int i = 0; i < left; ++i)
        free[kept] = free[i], kept += !meets(set(std::uint32_t(free[i])), set(shortest));
      left = kept;
    }
    for (int i = 0; i < count_ && least; ++i) {
      least *= (1 - chance(i, 1) * up) * down;
      if (least < most / 256) least = 0;
    }
    return {least, std::min(most, 1.0)};
  }

 private:
  using Mask = std::conditional_t<Fixed != 0, std::array<Word, Fixed>, std::vector<Word>>;

  int words() const { return Fixed ? Fixed : words_; }
  Word* row(Word* sets, int i) const { return sets + std::size_t(i) * words(); }
  Word* room(Scratch<Word>& scratch) const { return scratch(std::size_t(count_ + 8) * words()); }
  void copy(const Word* from, Word* to) const { std::memcpy(to, from, 8 * words()); }

  Mask filled(Word word) const {
    Mask mask;
    if constexpr (!Fixed) mask.resize(words());
    std::fill(mask.begin(), mask.end(), word);
    return mask;
  }
  int length(const Word* set) const {
    int total = 0;
    for (int w = 0; w < words(); ++w) total += __builtin_popcountll(set[w]);
    return total;
  }
  bool meets(const Word* a, const Word* b) const {
    Word shared = 0;
    for (int w = 0; w < words(); ++w) shared |= a[w] & b[w];
    return shared;
  }
  bool precedes(const Word* a, const Word* b) const {
    bool less = false;
    for (int w = 0; w < words(); ++w) less = (a[w] < b[w]) | ((a[w] == b[w]) & less);
    return less;
  }
  // The bits in some set, and the bits in all.
  std::pair<Mask, Mask> span(Word* sets, int count) const {
    Mask any = filled(0), all = filled(~Word(0));
    for (int i = 0; i < count; ++i)
      for (int w = 0; w < words(); ++w) any[w] |= row(sets, i)[w], all[w] &= row(sets, i)[w];
    return {any, all};
  }

  // A product is cut where its bits' numbers first differ, so that products share their halves.
  Gate halve() {
    int level = 31 - __builtin_clz(numbers_[0] ^ numbers_[bits_ - 1]);
    Mask lower = filled(0), upper = filled(0);
    for (int b = 0; b < bits_; ++b)
      (numbers_[b] >> level & 1 ? upper : lower)[b / 64] |= Word(1) << b % 64;
    Packed a = product(lower, 0), b = product(upper, 1);
    return {CHOICE, finish(a), finish(b), NEVER};
  }

  // The bits that the first set reaches through shared bits.
  Mask first_part() const {
    Mask part = filled(0);
    copy(set(0), part.data());
    for (int before = 0, now = 1, direction = 0; before != now && now < bits_; direction ^= 1) {
      for (int n = 0; n < count_; ++n) {
        const Word* next = set(direction ? count_ - 1 - n : n);
        Word joins = -Word(meets(next, part.data()));
        for (int w = 0; w < words(); ++w) part[w] |= next[w] & joins;
      }
      before = std::exchange(now, length(part.data()));
    }
    return part;
  }

  // Deals the sets into `with_` and `without_`; returns how many meet `mask`.
  int deal(const Mask& mask) {
    Word *with = with_ = room(worker_.with), *without = without_ = room(worker_.without);
    for (int i = 0, count = count_; i < count; ++i) {
      bool met = meets(set(i), mask.data());
      copy(set(i), with), copy(set(i), without);
      with += met * words(), without += !met * words();
    }
    return (with - with_) / words();
  }

  Gate split(const Mask& part) {
    ++worker_.counts.splits;
    int inside = deal(part);
    Draft a = draft(with_, inside, 0), b = draft(without_, count_ - inside, 2);
    return {CHOICE, finish(a), ALWAYS, finish(b)};
  }

  // Finds each component's lowest bit, and how many components each set asks something of.
  void measure() {
    heads_ = filled(0);
    const std::int32_t* firsts = worker_.firsts.data();
    for (int w = 0, previous = -1; w < words(); ++w) {
      Word heads = 0;
      for (int b = 64 * w, end = std::min(bits_, b + 64); b < end; ++b) {
        heads |= Word(firsts[numbers_[b]] != previous) << b % 64;
        previous = firsts[numbers_[b]];
      }
      heads_[w] = heads;
    }
    lengths_ = worker_.lengths(count_);
    std::uint32_t shortest = UINT32_MAX;
    for (int i = 0, count = count_; i < count; ++i) {
      std::uint32_t total = 0;
      for (int w = 0; w < words(); ++w) total += __builtin_popcountll(set(i)[w] & heads_[w]);
      total = total*int(T[1]) + length(set(i))*int(T[2]);
      shortest = std::min(shortest, lengths_[i] = total);
    }
    shortest_ = shortest;
  }

  bool prefers_products() const {
    if (worker_.rule != Rule::MIXED) return worker_.rule == Rule::PRODUCTS;
    return count_ <= T[3] + T[4] * length(heads_.data());
  }

  // The bit in the most short sets. Of equals it takes the middle one, which halves a chain.
  int best_bit() {
    float *weights = worker_.weights(count_), *scores = worker_.scores(64 * words());
    for (int i = 0; i < count_; ++i)
      weights[i] = weight_of[std::min<std::size_t>(lengths_[i] - shortest_, weight_of.size() - 1)];
    for (int w = 0; w < words(); ++w) Isa::score(sets_ + w, words(), weights, count_, scores + 64 * w);
    float best = 0;
    each_bit(heads_.data(), words(), [&](int bit) { best = std::max(best, scores[bit]); });
    Word* ties = worker_.order(bits_ + 1);
    int tied = 0;
    each_bit(heads_.data(), words(), [&](int bit) { ties[tied] = bit, tied += scores[bit] == best; });
    return ties[tied > 16 ? tied / 2 : 0];
  }

  void put_in_block(const Word* set, Word* blocks, int i) const {
    for (int w = 0; w < words(); ++w) row(blocks, i & ~7)[8 * w + (i & 7)] = set[w];
  }

  // Branches on the best bit, together with the bits that occur exactly where it does.
  Gate pivot() {
    ++worker_.counts.pivots;
    int bit = best_bit();
    Mask group = filled(0);
    group[bit / 64] = Word(1) << bit % 64;
    const int holders = deal(group), others = count_ - holders;
    Draft low = draft(without_, others, 0);
    Mask elsewhere = span(without_, others).first;
    group = span(with_, holders).second;
    for (int w = 0; w < words(); ++w) group[w] &= ~elsewhere[w];

    // Only a set that lost the group can absorb another, and only if all its bits occur elsewhere.
    Word* blocks = room(worker_.blocks);
    int absorbers = 0, kept = 0;
    for (int i = 0; i < holders; ++i) {
      Word *shorter = row(with_, i), own = 0;
      for (int w = 0; w < words(); ++w) own |= (shorter[w] &= ~group[w]) & ~elsewhere[w];
      put_in_block(shorter, blocks, absorbers);
      absorbers += !own;
    }
    for (int i = 0; i < others; ++i) {
      if (absorbers > 256) worker_.pulse(absorbers / 8);
      bool absorbed = Isa::holds_any(row(without_, i), words(), blocks, absorbers);
      std::memmove(row(without_, kept), row(without_, i), 8 * words());
      kept += !absorbed;
    }
    Word* merged = room(worker_.merged);
    merge(with_, holders, without_, kept, merged);
    Draft high = draft(merged, holders + kept, 2);
    Ref if_low = finish(low), condition = finish(product(group, 0));
    return {CHOICE, condition, finish(high), if_low};
  }

  void merge(Word* a, int a_count, Word* b, int b_count, Word* out) const {
    Word *a_end = row(a, a_count), *b_end = row(b, b_count);
    for (; a < a_end && b < b_end; out += words()) {
      bool first = precedes(a, b);
      copy(first ? a : b, out);
      a += first * words(), b += !first * words();
    }
    std::copy(b, b_end, std::copy(a, a_end, out));
  }

  __attribute__((noinline)) void sort(Word* sets, int count, Word* out) {
    Word* order = worker_.order(count);
    std::iota(order, order + count, 0);
    std::sort(order, order + count, [&](int a, int b) { return precedes(row(sets, a), row(sets, b)); });
    for (int i = 0; i < count; ++i) copy(row(sets, order[i]), row(out, i));
  }

  // U(F) = U(F without z) + P(z) * (1 - U(the other sets, given z)), for the longest set z.
  Gate add_last_product() {
    ++worker_.counts.products;
    int longest = 0;
    for (int i = 1; i < count_; ++i)
      if (lengths_[i] >= lengths_[longest]) longest = i;
    Mask last = filled(0);
    copy(set(longest), last.data());
    const int others = count_ - 1;
    std::memmove(set(longest), set(longest + 1), 8 * std::size_t(words()) * (others - longest));
    Draft earlier = draft(sets_, others, 0);

    // Taken shortest first, a set is minimal unless it holds one already kept.
    Word* order = worker_.order(others);
    for (int i = 0; i < others; ++i) {
      for (int w = 0; w < words(); ++w) set(i)[w] &= ~last[w];
      order[i] = Word(length(set(i))) << 32 | i;
    }
    Word *minimal = room(worker_.with), *sorted = room(worker_.merged);
    int kept = 0;
    for (int left = others; left;) {
      worker_.pulse(left);
      Word least = *std::min_element(order, order + left);
      Word* shortest = row(minimal, kept++);
      copy(set(std::uint32_t(least)), shortest);
      int still = 0;
      for (int i = 0; i < left; ++i) {
        Word outside = 0;
        for (int w = 0; w < words(); ++w) outside |= shortest[w] & ~set(std::uint32_t(order[i]))[w];
        order[still] = order[i], still += outside != 0;
      }
      left = still;
    }
    sort(minimal, kept, sorted);
    Draft overlap = draft(sorted, kept, 2);
    Ref before = finish(earlier), condition = finish(product(last, 0));
    return {ADDITION, condition, finish(overlap), before};
  }

  // A family is packed first and looked up later, which gives the cache line time to arrive.
  struct Packed {
    const Record* record;  // Null if no look-up is needed; then `tag` is the gate itself.
    std::uint32_t tag;
  };
  struct Draft {
    Packed shared, rest;
  };

  // `count` sorted sets, as the bits they all share and the rest. Uses two buffers from `buffer`.
  Draft draft(Word* sets, int count, int buffer) {
    auto [any, all] = span(sets, count);
    if (count == 1) return {{nullptr, ALWAYS}, product(all, buffer)};
    for (int w = 0; w < words(); ++w) any[w] &= ~all[w];
    return {product(all, buffer), pack(sets, count, any, buffer + 1)};
  }

  Packed product(Mask& bits, int buffer) {
    if (length(bits.data()) > 1) return pack(bits.data(), 1, bits, buffer);
    Ref only = ALWAYS;
    each_bit(bits.data(), words(), [&](int bit) { only = FIRST_BIT + numbers_[bit]; });
    return {nullptr, only};
  }

  Packed pack(Word* sets, int count, const Mask& keep, int buffer) {
    return Isa::run([&](Isa) { return pack_here(sets, count, keep, buffer); });
  }
  Packed pack_here(Word* sets, int count, const Mask keep, int buffer) {
    const Store& store = worker_.store;
    const int bits = length(keep.data()), bytes = (bits + 7) / 8, width = store.number_bytes;
    Word* space = worker_.drafts[buffer](store.record_bytes(count, bits) / 8 + 6);
    Record* record = new (space) Record{NEVER, std::uint32_t(count), std::uint32_t(bits)};
    unsigned char* at = record->body();
    const std::uint32_t* numbers = numbers_;
    each_bit(keep.data(), words(), [&](int bit) { put(at, numbers[bit]), at += width; });
    for (int i = 0; i < count; ++i, at += bytes) {
      unsigned char* out = at;
      Word pending = 0;
      for (int w = 0, filled = 0; w < words(); ++w) {
        Word next = Isa::extract(row(sets, i)[w], keep[w]);
        int before = std::exchange(filled, filled + __builtin_popcountll(keep[w]));
        pending |= next << before;
        if (Fixed != 1 && filled >= 64) {
          put(out, pending), out += 8, filled -= 64;
          pending = next >> 1 >> (63 - before);
        }
      }
      put(out, pending);
    }
    std::memset(at, 0, 32);
    return {record, store.hash(*record)};
  }

  __attribute__((noinline)) Ref finish(Packed packed) {
    if (!packed.record) return packed.tag;
    auto [gate, is_new] = worker_.store.intern(worker_.lease, *packed.record, packed.tag);
    if (is_new) worker_.created.push_back(gate);
    if (packed.record->sets > 1) ++worker_.counts.lookups, worker_.counts.subproblems += is_new;
    return gate;
  }

  __attribute__((noinline)) Ref finish(Draft draft) {
    Ref shared = finish(draft.shared), rest = finish(draft.rest);
    return shared == ALWAYS ? rest : worker_.store.add(worker_.lease, {CHOICE, shared, rest, NEVER});
  }

  Worker& worker_;
  const int count_, bits_, words_;
  std::uint32_t *numbers_, *lengths_, shortest_;
  Word *sets_, *with_, *without_;
  Mask heads_;
};

// Calls job(step) on the family of an open gate, with the tightest Step that holds it.
template <class Job>
auto with_step(Worker& worker, const Record& record, Job job) {
  return with_best_instructions([&](auto isa) {
    auto run = [&](auto fixed) {
      Step<decltype(isa), fixed()> step(worker, record.sets, record.bits);
      step.unpack(record);
      return job(step);
    };
    switch ((record.bits + 63) / 64) {
      case 1: return run(std::integral_constant<int, 1>{});
      case 2: return run(std::integral_constant<int, 2>{});
      case 3: return run(std::integral_constant<int, 3>{});
      case 4: return run(std::integral_constant<int, 4>{});
      default: return run(std::integral_constant<int, 0>{});
    }
  });
}

}  // namespace exactrel
