// The cache of subproblems, shared by all threads without a lock.
//
// Each distinct family is stored once, packed, and owns one gate, which stays OPEN until a step
// fills it in. Keys are compared in full; the hash only says where to look.
#pragma once

#include <atomic>

#include "memory.hpp"
#include "region.hpp"

namespace exactrel {

// A family in canonical form. Neighbouring bits that occur in the same sets make one column.
// The header is followed by two masks over the words `first_word`.. of all bits: the bits in use,
// and those that begin a column. Then come the sets over the columns, rising, in whole bytes.
struct alignas(Word) Record {
  Ref gate;
  std::uint32_t sets, columns, first_word : 16, mask_words : 16;

  Word* body() const { return reinterpret_cast<Word*>(const_cast<Record*>(this) + 1); }
  Word* support() const { return body(); }
  Word* openers() const { return body() + mask_words; }
  unsigned char* rows() const { return reinterpret_cast<unsigned char*>(body() + 2 * mask_words); }
  int row_bytes() const { return (columns + 7) / 8; }
  std::size_t body_words() const {
    return 2 * mask_words + (std::size_t(sets) * row_bytes() + 7) / 8;
  }
};

class Store {
 public:
  // Rows are read and written in whole words, so a record is followed by spare ones.
  static constexpr std::size_t HEADER = sizeof(Record) / sizeof(Word), SPARE = 4;

  // One thread's share of the store. Taking it in blocks keeps the threads apart.
  struct Lease {
    std::size_t word = 0, word_end = 0, entries = 0;
    Ref gate = 0, gate_end = 0;
  };

  // A step found the table full. It can be taken again after `grow`.
  struct Full {};

  Store(std::size_t bits, int threads, MemoryBudget& budget)
      : first_gate(FIRST_BIT + bits),
        reserved_(budget),
        shift_(threads <= 16 ? 32 - 13 : 32 - 17),
        records_(std::min<std::size_t>(budget.limit() / sizeof(Word) + 1, UINT32_MAX), ON_DEMAND),
        gates_(first_gate + std::min<std::size_t>(budget.limit() / BYTES_PER_GATE, INT32_MAX),
               ON_DEMAND),
        slots_(std::size_t(1) << (32 - shift_)),
        next_gate_(first_gate) {
    gates_.commit(0, first_gate);
  }
  ~Store() {
    records_.shrink(next_word_);
    gates_.shrink(next_gate_);
  }

  const Ref first_gate;

  Gate& operator[](Ref ref) const { return gates_[ref]; }
  std::size_t refs() const { return std::min(next_gate_.load(), gates_.size()); }
  std::size_t capacity() const { return gates_.size(); }
  const Record& record(Ref open) const { return *record_at(gates_[open].condition); }

  Ref add(Lease& lease, Gate gate) {
    if (lease.gate == lease.gate_end) renew_gates(lease);
    gates_[lease.gate] = gate;
    return lease.gate++;
  }

  // Room for a record with this header, to be filled in and then interned.
  Record& draft(Lease& lease, Record header) {
    std::size_t words = HEADER + header.body_words() + SPARE;
    if (lease.word + words > lease.word_end) renew_records(lease, words);
    Record& record = *record_at(lease.word);
    record = header;
    return record;
  }

  // The gate of the family just drafted, and whether this call created it.
  std::pair<Ref, bool> intern(Lease& lease) {
    Record& draft = *record_at(lease.word);
    const std::size_t words = draft.body_words();
    const std::uint32_t tag = hash(draft);
    for (std::size_t at = tag >> shift_;; at = (at + 1) & (slots_.size() - 1)) {
      Word slot = load_shared(slots_[at]);
      if (!slot) {
        if (entries_.load(std::memory_order_relaxed) > slots_.size() / 4 * 3) throw Full{};
        draft.gate = add(lease, {OPEN, Ref(lease.word), NEVER, NEVER});
        if (replace_shared(slots_[at], slot, Word(tag) << 32 | lease.word)) {
          lease.word += HEADER + words + 1;
          if (++lease.entries % ENTRY_BLOCK == 0) entries_ += ENTRY_BLOCK;
          return {draft.gate, true};
        }
        --lease.gate;  // Another thread took the slot first.
        gates_[lease.gate] = {};
      }
      if (slot >> 32 != tag) continue;
      const Record& found = *record_at(std::uint32_t(slot));
      if (found.sets == draft.sets && !std::memcmp(&found.columns, &draft.columns, 8) &&
          !std::memcmp(found.body(), draft.body(), words * sizeof(Word)))
        return {found.gate, false};
    }
  }

  // Once this is true the threads should stop for `grow`.
  bool crowded() const { return entries_.load(std::memory_order_relaxed) > slots_.size() / 2; }

  // No other thread may use the store meanwhile.
  void grow(Poller& poll) {
    int step = slots_.size() < 1 << 22 ? 2 : 1;
    charge(slots_.size() * sizeof(Word) << step);
    Region<Word> wider(slots_.size() << step);
    for (std::size_t i = 0; i < slots_.size(); ++i) {
      poll();
      if (!slots_[i]) continue;
      std::size_t at = slots_[i] >> (32 + shift_ - step);
      while (wider[at]) at = (at + 1) & (wider.size() - 1);
      wider[at] = slots_[i];
    }
    reserved_.remove(slots_.size() * sizeof(Word));
    slots_ = std::move(wider);
    shift_ -= step;
  }

  // Only the gates may be used after this.
  void drop_families() {
    records_.shrink(next_word_);
    records_ = Region<Word>();
    slots_ = Region<Word>();
  }

  void charge(std::size_t bytes) { reserved_.add(bytes); }

 private:
  // A gate, its bounds, its copy in the circuit and, once the records are gone, its value.
  static constexpr std::size_t BYTES_PER_GATE = 56;
  static constexpr std::size_t GATE_BLOCK = 256, RECORD_BLOCK = 4096, ENTRY_BLOCK = 64;

  // Two chains of multiplications, so that the processor can overlap them.
  static std::uint32_t hash(const Record& record) {
    Word a = record.sets;
    Word b = record.first_word;
    const Word* const end = record.body() + record.body_words();
    for (const Word* at = record.body(); at < end; at += 4) {
      a = mix(a ^ at[0], at[1]);
      b = mix(b ^ at[2], at[3]);
    }
    return mix(a, b);
  }

  Record* record_at(std::size_t word) const { return reinterpret_cast<Record*>(&records_[word]); }

  EXACTREL_NOINLINE void renew_gates(Lease& lease) {
    charge(GATE_BLOCK * BYTES_PER_GATE);
    std::size_t first = next_gate_.fetch_add(GATE_BLOCK);
    if (first + GATE_BLOCK > gates_.size()) throw std::bad_alloc();
    gates_.commit(first, GATE_BLOCK);
    lease.gate = first;
    lease.gate_end = first + GATE_BLOCK;
  }

  EXACTREL_NOINLINE void renew_records(Lease& lease, std::size_t words) {
    words += RECORD_BLOCK;
    charge(words * sizeof(Word));
    std::size_t first = next_word_.fetch_add(words);
    if (first + words > records_.size()) throw std::bad_alloc();
    records_.commit(first, words);
    lease.word = first;
    lease.word_end = first + words;
  }

  Reservation reserved_;
  int shift_;
  Region<Word> records_;
  Region<Gate> gates_;
  Region<Word> slots_;  // A hash tag above a record's place; 0 is empty.
  alignas(64) std::atomic<std::size_t> next_gate_, next_word_{1};
  alignas(64) std::atomic<std::size_t> entries_{0};
};

}  // namespace exactrel
