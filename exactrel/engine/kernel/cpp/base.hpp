// What every hot loop shares: gates, families of sets and the poller.
#pragma once

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdint>
#include <cstring>
#include <functional>
#include <new>
#include <stdexcept>
#include <utility>
#include <vector>

#include "platform.hpp"

namespace exactrel {

using Clock = std::chrono::steady_clock;
using Amount = std::int64_t;  // Of time, cost or flow, in whole units.
using Ref = std::uint32_t;    // NEVER, ALWAYS, then the bits, then the gates; see engine/gates.py.
constexpr Ref NEVER = 0, ALWAYS = 1, FIRST_BIT = 2;

enum Kind : std::uint32_t { CHOICE, ADDITION, OPEN };

struct Gate {
  std::uint32_t kind;
  Ref condition, high, low;
};

template <class T>
struct Span {
  const T* data;
  std::size_t size;
  const T& operator[](std::size_t i) const { return data[i]; }
  const T* begin() const { return data; }
  const T* end() const { return data + size; }
};

// Set s holds, for each top in tops[starts[s]:starts[s + 1]], the bits firsts[top]..top.
struct Family {
  Span<std::int64_t> starts;
  Span<std::int32_t> tops, firsts;

  std::size_t size() const { return starts.size - 1; }
  std::size_t bits() const { return firsts.size; }
  Span<std::int32_t> tops_of(std::size_t set) const {
    return {tops.data + starts[set], std::size_t(starts[set + 1] - starts[set])};
  }
  template <class Visit>
  void each_bit(std::size_t set, Visit visit) const {
    for (int top : tops_of(set))
      for (int bit = firsts[top]; bit <= top; ++bit) visit(bit);
  }
};

template <class T>
Span<T> span_of(const std::vector<T>& items) {
  return {items.data(), items.size()};
}

// Sets that are being written: push a set's tops, and then close it.
struct Sets {
  std::vector<std::int64_t> starts{0};
  std::vector<std::int32_t> tops;

  std::size_t size() const { return starts.size() - 1; }
  Span<std::int32_t> tops_of(std::size_t set) const { return over({}).tops_of(set); }
  void close() { starts.push_back(tops.size()); }
  void add(Span<std::int32_t> set) {
    tops.insert(tops.end(), set.begin(), set.end());
    close();
  }
  Family over(Span<std::int32_t> firsts) const { return {span_of(starts), span_of(tops), firsts}; }
};

template <class Visit>
inline void each_bit(const Word* set, int words, Visit visit) {
  for (int w = 0; w < words; ++w)
    for (Word rest = set[w]; rest; rest &= rest - 1) visit(w * 64 + lowest_bit(rest));
}

template <class T>
EXACTREL_INLINE T load(const void* from) {
  T value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

template <class T>
EXACTREL_INLINE void put(void* to, T value) {
  std::memcpy(to, &value, sizeof value);
}

inline Word mix(Word a, Word b) {
  const Wide product = Wide(a ^ 0x9e3779b97f4a7c15) * (b ^ 0xd1b54a32d192ed03);
  return Word(product) ^ Word(product >> 64);
}

// Calls back every few milliseconds of work. The callback throws to stop the loop.
class Poller {
 public:
  explicit Poller(std::function<void()> check) : check_(std::move(check)) {}
  void operator()(std::size_t work = 1) {
    work_ += work;
    if (work_ >= 1 << 14) now();
  }
  EXACTREL_NOINLINE void now() {
    work_ = 0;
    if (Clock::now() - last_ < std::chrono::milliseconds(10)) return;
    check_();
    last_ = Clock::now();
  }

 private:
  std::function<void()> check_;
  std::size_t work_ = 0;
  Clock::time_point last_ = Clock::now();
};

}  // namespace exactrel
