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
  Word hash(const Word* own) const {
    const std::size_t count = words<WORDS>();
    Word hash = count % 2 ? mix(own[count - 1], 0) : 0;
    for (std::size_t w = 1; w < count; w += 2) hash = mix(own[w - 1] + hash, own[w]);
    return hash * 0x9e3779b97f4a7c15;
  }

 private:
  GrowingRegion<Word> records_;
  std::size_t words_ = 0, stride_ = 0, size_ = 0;
};

// A hash table of a layer's states, at most half full. A state's place comes from the high bits of
// its hash. A slot holds its number plus one, or 0, and above that some lower bits of its hash.
class StateIndex {
 public:
  explicit StateIndex(MemoryBudget& budget) : slots_(budget) {}

  void reset(std::size_t expected) {
    bits_ = 7;
    while (size() < 4 * expected && bits_ < 32) ++bits_;
    slots_.make_room(size(), 0);
    std::fill_n(slots_.data(), size(), 0);
  }

  void make_room(std::size_t more, const StateLayer& layer, Poller& poll) {
    if (2 * (layer.size() + more) <= size()) return;
    reset(layer.size() + more);
    Word hashes[AHEAD];
    for (std::size_t first = 0; first < layer.size(); first += AHEAD) {
      poll(AHEAD);
      const std::size_t count = std::min(AHEAD, layer.size() - first);
      for (std::size_t i = 0; i < count; ++i)
        prefetch(hashes[i] = layer.hash(layer.state(first + i)));
      for (std::size_t i = 0; i < count; ++i) {
        std::size_t at = place(hashes[i]);
        while (slots_[at]) at = (at + 1) & (size() - 1);
        slots_[at] = tag(hashes[i]) + first + i + 1;
      }
    }
  }

  void prefetch(Word hash) const { exactrel::prefetch(&slots_[place(hash)]); }

  // The number plus one of the first state that may have this hash; or else 0.
  Ref guess(Word hash) const {
    const Ref number = slots_[place(hash)] ^ tag(hash);
    return number & -Ref(number < size());
  }

  // The state's number in the layer.
  template <std::size_t WORDS = ANY_WORDS>
  Ref find_or_add(Word hash, const Word* state, StateLayer& layer) {
    for (std::size_t at = place(hash);; at = (at + 1) & (size() - 1)) {
      Ref& slot = slots_[at];
      if (!slot) {
        layer.add<WORDS>(state);
        slot = tag(hash) + layer.size();
        return layer.size() - 1;
      }
      const Ref number = slot ^ tag(hash);
      if (number < size() && layer.equal<WORDS>(layer.state(number - 1), state)) return number - 1;
    }
  }

 private:
  static constexpr std::size_t AHEAD = 32;

  std::size_t size() const { return std::size_t(1) << bits_; }
  std::size_t place(Word hash) const { return hash >> (64 - bits_); }
  Ref tag(Word hash) const { return hash & -size(); }

  GrowingRegion<Ref> slots_;
  std::size_t bits_ = 0;
};

}  // namespace exactrel
