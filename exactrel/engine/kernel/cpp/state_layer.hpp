// The states of one layer of a sweep, and the index that finds equal ones.
#pragma once

#include "region.hpp"

namespace exactrel {

// Loops are quicker where the size of a state is known as they are compiled. This says it is not.
constexpr std::size_t ANY_WORDS = 0;

// The places of a layer's masses, in a form that a loop can keep in registers.
struct Masses {
  Word* first;
  std::size_t stride;
  Word* operator[](std::size_t number) const { return first + number * stride; }
};

// Each state is followed by room for its mass, if the sweep carries any.
class StateLayer {
 public:
  explicit StateLayer(MemoryBudget& budget) : records_(budget) {}

  void reset(std::size_t words, std::size_t mass_words) {
    words_ = words;
    stride_ = words + mass_words;
    size_ = 0;
  }

  void make_room(std::size_t more) {
    if (size_ + more > INT32_MAX) throw std::bad_alloc();
    records_.make_room((size_ + more) * stride_, size_ * stride_);
  }

  std::size_t size() const { return size_; }
  template <std::size_t WORDS = ANY_WORDS>
  std::size_t words() const {
    return WORDS ? WORDS : words_;
  }
  Word* state(std::size_t number) const { return &records_[number * stride_]; }
  Word* mass(std::size_t number) const { return state(number) + words_; }

  Masses masses() const { return {mass(0), stride_}; }

  // Adds the next states of a layer that began with the same ones, until it has `past`.
  void copy(const StateLayer& other, std::size_t past) {
    const std::size_t words = words_;
    const Word* from = other.state(size_);
    const std::size_t step = other.stride_;
    if (step == stride_) {
      std::copy_n(from, (past - size_) * step, state(size_));
    } else {
      for (std::size_t number = size_; number < past; ++number, from += step)
        std::copy_n(from, words, state(number));
    }
    size_ = past;
  }

  template <std::size_t WORDS = ANY_WORDS>
  void add(const Word* own) {
    Word* record = state(size_);
    std::copy_n(own, words<WORDS>(), record);
    ++size_;
  }

  template <std::size_t WORDS = ANY_WORDS>
  bool equal(const Word* a, const Word* b) const {
    Word differences = 0;
    for (std::size_t w = 0; w < words<WORDS>(); ++w) differences |= a[w] ^ b[w];
    return !differences;
  }

  template <std::size_t WORDS = ANY_WORDS>
  std::uint32_t hash(const Word* own) const {
    const std::size_t count = words<WORDS>();
    Word hash = count % 2 ? mix(own[count - 1], 0) : 0;
    for (std::size_t w = 1; w < count; w += 2) hash = mix(own[w - 1] + hash, own[w]);
    return hash * 0x9e3779b97f4a7c15 >> 32;
  }

 private:
  GrowingRegion<Word> records_;
  std::size_t words_ = 0, stride_ = 0, size_ = 0;
};

// A hash table, at most half full. A state's place comes from the high bits of its hash.
class StateIndex {
 public:
  explicit StateIndex(MemoryBudget& budget) : slots_(budget) {}

  void reset(std::size_t expected) {
    bits_ = 7;
    while (size() < 4 * expected && bits_ < 32) ++bits_;
    slots_.make_room(size(), 0);
    std::fill_n(slots_.data(), size(), Slot{});
  }

  void make_room(std::size_t states, Poller& poll) {
    if (2 * states <= size()) return;
    // The old slots wait behind the doubled table.
    const std::size_t old_size = size();
    slots_.make_room(3 * old_size, old_size);
    Slot* old = std::copy_n(slots_.data(), old_size, &slots_[2 * old_size]) - old_size;
    ++bits_;
    std::fill_n(slots_.data(), size(), Slot{});
    for (const Slot& slot : Span<Slot>{old, old_size}) {
      poll();
      if (!slot.state) continue;
      std::size_t at = place(slot.hash);
      while (slots_[at].state) at = (at + 1) & (size() - 1);
      slots_[at] = slot;
    }
  }

  // Too large for the nearest caches.
  bool is_large() const { return bits_ > 15; }
  void prefetch(std::uint32_t hash) const { __builtin_prefetch(&slots_[place(hash)]); }

  void prefetch_state(std::uint32_t hash, const StateLayer& layer) const {
    const Slot slot = slots_[place(hash)];
    __builtin_prefetch(layer.state(slot.hash == hash ? slot.state - 1 : 0));
  }

  // The state's number in the layer.
  template <std::size_t WORDS = ANY_WORDS>
  Ref find_or_add(std::uint32_t hash, const Word* state, StateLayer& layer) {
    for (std::size_t at = place(hash);; at = (at + 1) & (size() - 1)) {
      Slot& slot = slots_[at];
      if (!slot.state) {
        layer.add<WORDS>(state);
        slot = {hash, Ref(layer.size())};
        return slot.state - 1;
      }
      if (slot.hash == hash && layer.equal<WORDS>(layer.state(slot.state - 1), state))
        return slot.state - 1;
    }
  }

 private:
  struct Slot {
    std::uint32_t hash;
    Ref state;  // Its number plus one; 0 in an empty slot.
  };

  std::size_t size() const { return std::size_t(1) << bits_; }
  std::size_t place(std::uint32_t hash) const { return Word(hash) << bits_ >> 32; }

  GrowingRegion<Slot> slots_;
  int bits_ = 0;
};

}  // namespace exactrel
