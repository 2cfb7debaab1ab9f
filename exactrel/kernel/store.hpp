// The cache of subproblems, shared by all threads without a lock.
//
// Each distinct family is stored once, packed, and owns one gate, which stays OPEN until a step
// fills it in. Keys are compared in full; the hash only says where to look.
#pragma once

#include <atomic>

#include "base.hpp"

namespace exactrel {

// A family in canonical form. The header is followed by the numbers of the bits in use, rising,
// then by the sets over just those bits, rising, each in as few bytes as it needs.
struct Record {
  Ref gate;
  std::uint32_t sets, bits;
  unsigned char* body() { return reinterpret_cast<unsigned char*>(this + 1); }
  const unsigned char* body() const { return reinterpret_cast<const unsigned char*>(this + 1); }
};

class Store {
 public:
  // One thread's share of the store. Taking it in blocks keeps the threads apart.
  struct Lease {
    std::size_t unit = 0, unit_end = 0;
    Ref gate = 0, gate_end = 0;
  };

  Store(std::size_t bits, std::size_t max_bytes)
      : first_gate(FIRST_BIT + bits),
        number_bytes(bits <= 1 << 8 ? 1 : bits <= 1 << 16 ? 2 : 4),
        max_bytes_(max_bytes),
        records_(std::min<std::size_t>(max_bytes / sizeof(Unit) + 1, UINT32_MAX)),
        gates_(first_gate + std::min<std::size_t>(max_bytes / BYTES_PER_GATE, INT32_MAX)),
        slots_(std::size_t(1) << (32 - shift_)),
        next_gate_(first_gate) {}

  const Ref first_gate;
  const int number_bytes;

  Gate& operator[](Ref ref) const { return gates_[ref]; }
  std::size_t refs() const { return std::min(next_gate_.load(), gates_.size()); }
  std::size_t capacity() const { return gates_.size(); }
  const Record& record(Ref open) const { return *record_at(gates_[open].condition); }

  std::size_t record_bytes(std::size_t sets, std::size_t bits) const {
    return sizeof(Record) + bits * number_bytes + sets * ((bits + 7) / 8);
  }

  Ref add(Lease& lease, Gate gate) {
    if (lease.gate == lease.gate_end) renew_gates(lease);
    gates_[lease.gate] = gate;
    return lease.gate++;
  }

  // `draft` must be followed by 32 zero bytes. Starts fetching the slot that `intern` will read.
  __attribute__((noinline)) std::uint32_t hash(const Record& draft) const {
    auto end = reinterpret_cast<const unsigned char*>(&draft) + record_bytes(draft.sets, draft.bits);
    Word a = draft.sets, b = draft.bits;
    for (auto at = draft.body(); at < end; at += 32) {
      a = mix(a ^ load<Word>(at), load<Word>(at + 8));
      b = mix(b ^ load<Word>(at + 16), load<Word>(at + 24));
    }
    auto tag = std::uint32_t(mix(a, b));
    __builtin_prefetch(&slots_[tag >> shift_], 1);
    return tag;
  }

  // The gate of the family `draft`, and whether this call created it.
  __attribute__((noinline)) std::pair<Ref, bool> intern(Lease& lease, const Record& draft, std::uint32_t tag) {
    // Unpacking reads whole words, so a record keeps a spare word behind it.
    std::size_t bytes = record_bytes(draft.sets, draft.bits);
    std::size_t units = (bytes + sizeof(Word) + sizeof(Unit) - 2) / sizeof(Unit);
    for (std::size_t at = tag >> shift_;; at = (at + 1) & (slots_.size() - 1)) {
      Word slot = __atomic_load_n(&slots_[at], __ATOMIC_ACQUIRE);
      if (!slot) {
        if (lease.unit + units > lease.unit_end) renew_records(lease, units);
        Record* copy = record_at(lease.unit);
        std::memcpy(copy, &draft, bytes);
        Ref gate = copy->gate = add(lease, {OPEN, Ref(lease.unit), NEVER, NEVER});
        if (__atomic_compare_exchange_n(&slots_[at], &slot, Word(tag) << 32 | lease.unit, false,
                                        __ATOMIC_ACQ_REL, __ATOMIC_ACQUIRE)) {
          lease.unit += units;
          return {gate, true};
        }
        gates_[--lease.gate] = {};
      }
      if (slot >> 32 != tag) continue;
      const Record& found = *record_at(std::uint32_t(slot));
      if (found.sets == draft.sets && found.bits == draft.bits &&
          !std::memcmp(found.body(), draft.body(), bytes - sizeof(Record)))
        return {found.gate, false};
    }
  }

  // Every entry owns a gate, so counting gates is a cheap way to keep the table from filling.
  bool crowded() const {
    return next_gate_.load(std::memory_order_relaxed) - first_gate > slots_.size() / 4 * 3;
  }

  // No other thread may use the store meanwhile.
  void grow(Pulse& pulse) {
    int step = slots_.size() < 1 << 22 ? 2 : 1;
    charge(slots_.size() * sizeof(Word) << step);
    Region<Word> wider(slots_.size() << step);
    for (std::size_t i = 0; i < slots_.size(); ++i) {
      pulse();
      if (!slots_[i]) continue;
      std::size_t at = slots_[i] >> (32 + shift_ - step);
      while (wider[at]) at = (at + 1) & (wider.size() - 1);
      wider[at] = slots_[i];
    }
    charged_ -= slots_.size() * sizeof(Word);
    slots_ = std::move(wider), shift_ -= step;
  }

  void charge(std::size_t bytes) {
    if ((charged_ += bytes) > max_bytes_) throw std::bad_alloc();
  }

 private:
  struct Unit { Word words[2]; };
  // A gate, its bounds, its copy in the circuit and, once the records are gone, its value.
  static constexpr std::size_t BYTES_PER_GATE = 64, GATE_BLOCK = 128, RECORD_BLOCK = 2048;

  Record* record_at(std::size_t unit) const { return reinterpret_cast<Record*>(&records_[unit]); }

  __attribute__((noinline)) void renew_gates(Lease& lease) {
    charge(GATE_BLOCK * BYTES_PER_GATE);
    std::size_t first = next_gate_.fetch_add(GATE_BLOCK);
    if (first + GATE_BLOCK > gates_.size()) throw std::bad_alloc();
    lease.gate = first, lease.gate_end = first + GATE_BLOCK;
  }

  __attribute__((noinline)) void renew_records(Lease& lease, std::size_t units) {
    units = std::max(units, RECORD_BLOCK);
    charge(units * sizeof(Unit));
    std::size_t first = next_unit_.fetch_add(units);
    if (first + units > records_.size()) throw std::bad_alloc();
    lease.unit = first, lease.unit_end = first + units;
  }

  const std::size_t max_bytes_;
  int shift_ = 32 - 16;
  Region<Unit> records_;
  Region<Gate> gates_;
  Region<Word> slots_;  // A hash tag above a record's place; 0 is empty.
  alignas(64) std::atomic<std::size_t> next_gate_;
  alignas(64) std::atomic<std::size_t> next_unit_{1}, charged_{0};
};

}  // namespace exactrel
