// The states of one layer of a sweep, and the index that finds equal ones.
#pragma once

#include "region.hpp"

namespace exactrel {

// A probability in fixed point. Sums are exact and products round down, so no mass is invented.
using Mass = unsigned __int128;
constexpr Mass WHOLE_MASS = Mass(1) << 127;

inline Mass rounded_down(Mass mass, Word chance) {
  return (mass >> 64) * chance + (Mass(Word(mass)) * chance >> 64);
}

// Loops are quicker where the size of a state is known as they are compiled. This says it is not.
constexpr std::size_t ANY_WORDS = 0;

// Each state is followed by its mass, if the sweep carries any.
class StateLayer {
 public:
  explicit StateLayer(MemoryBudget& budget) : records_(budget) {}

  void reset(std::size_t words, bool has_masses) {
    words_ = words;
    stride_ = words + has_masses * sizeof(Mass) / sizeof(Word);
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
  Mass mass(std::size_t number) const { return load<Mass>(state(number) + words_); }
  void add_mass(std::size_t number, Mass more) { put(state(number) + words_, mass(number) + more); }

  template <std::size_t WORDS = ANY_WORDS>
  void add(const Word* own) {
    Word* record = state(size_);
    std::copy_n(own, words<WORDS>(), record);
    if (stride_ > words_) put(record + words_, Mass(0));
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
