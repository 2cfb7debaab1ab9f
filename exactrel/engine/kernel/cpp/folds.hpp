// Evaluation of what the methods produce, in any arithmetic. Twin: python/folds.py.
#pragma once

#include "region.hpp"

namespace exactrel {

// The chance that a circuit is true or, with `failure`, false; the bits' chances are given alike.
// With `slopes` it is followed by p dR/dp for each bit's chance p of being true.
struct CircuitFold {
  Span<Gate> gates;
  Ref root;
  bool failure, slopes;

  template <class A, class V = typename A::Value>
  std::vector<V> operator()(const A& math, Span<V> bits, Poller& poll) const {
    const std::size_t first = FIRST_BIT + bits.size;
    Region<V> value(first + gates.size);
    value[failure ? NEVER : ALWAYS] = math.one();
    std::copy(bits.begin(), bits.end(), &value[FIRST_BIT]);
    auto opposite = [&](V chance) { return math.sub(math.one(), chance); };
    for (std::size_t i = 0; i < gates.size; ++i) {
      poll();
      const Gate& soon = gates[std::min(i + 16, gates.size - 1)];
      for (Ref input : {soon.condition, soon.high, soon.low}) prefetch(&value[input]);
      const Gate& gate = gates[i];
      const V c = value[gate.condition];
      const V high = value[gate.high];
      const V low = value[gate.low];
      if (gate.kind == CHOICE)
        value[first + i] = math.mix(c, failure ? high : low, failure ? low : high);
      else if (failure)
        value[first + i] = math.sub(low, math.mul(opposite(c), high));
      else
        value[first + i] = math.add(low, math.mul(c, opposite(high)));
    }
    std::vector<V> results{value[root]};
    if (!slopes) return results;

    Region<V> slope(value.size());
    slope[root] = math.one();
    auto raise = [&](Ref ref, V by) { slope[ref] = math.add(slope[ref], by); };
    for (std::size_t i = gates.size; i--;) {
      poll();
      const Gate& gate = gates[i];
      const V own = slope[first + i];
      const V c = value[gate.condition];
      const V high = value[gate.high];
      const V low = value[gate.low];
      V if_true = math.mul(own, failure ? opposite(c) : c);
      if (gate.kind == CHOICE) {
        raise(gate.condition, math.mul(own, failure ? math.sub(low, high) : math.sub(high, low)));
        raise(gate.high, if_true);
        raise(gate.low, math.mul(own, failure ? c : opposite(c)));
      } else {
        raise(gate.condition, math.mul(own, failure ? high : opposite(high)));
        raise(gate.high, math.sub(V{}, if_true));
        raise(gate.low, own);
      }
    }
    for (std::size_t bit = 0; bit < bits.size; ++bit)
      results.push_back(
          math.mul(failure ? opposite(bits[bit]) : bits[bit], slope[FIRST_BIT + bit]));
    return results;
  }
};

// U(z1..zn) = the sum of P(zi) (1 - U(z1..z(i-1) without the bits of zi)), with no cache.
// As it stands this is inclusion-exclusion; with `absorb` it is the textbook RSDP.
struct SignedSum {
  Family family;
  bool absorb;
  std::size_t& terms;

  template <class A, class V = typename A::Value>
  std::vector<V> operator()(const A& math, Span<V> bits, Poller& poll) const {
    const std::size_t words = bits.size / 64 + 1;
    struct Call {
      std::vector<Word> sets;
      std::size_t end, next;
      V sum, factor;
    };
    std::vector<Call> calls(1);
    calls[0].end = family.size() * words;
    calls[0].sets.resize(calls[0].end);
    for (std::size_t set = 0; set < family.size(); ++set)
      family.each_bit(
          set, [&](int bit) { calls[0].sets[set * words + bit / 64] |= Word(1) << bit % 64; });
    auto holds = [&](const Word* set, const Word* part) {
      Word outside = 0;
      for (std::size_t w = 0; w < words; ++w) outside |= part[w] & ~set[w];
      return !outside;
    };
    // Keeps the set at `end` after those from `first`, and gives the new end of the minimal ones.
    auto add_minimal = [&](Word* first, Word* end) {
      poll(end - first);
      for (const Word* other = first; other < end; other += words)
        if (holds(end, other)) return end;
      Word* kept = first;
      for (const Word* other = first; other < end; other += words) {
        if (holds(other, end)) continue;
        std::memmove(kept, other, words * sizeof(Word));
        kept += words;
      }
      std::memmove(kept, end, words * sizeof(Word));
      return kept + words;
    };
    terms = 0;
    for (std::size_t depth = 0;;) {
      if (depth + 1 == calls.size()) calls.emplace_back();
      Call& call = calls[depth];
      Call& inner = calls[depth + 1];
      if (call.next == call.end) {
        if (!depth) return {call.sum};
        --depth;
        Call& outer = calls[depth];
        outer.sum = math.add(outer.sum, math.mul(outer.factor, math.sub(math.one(), call.sum)));
        continue;
      }
      const Word* taken = &call.sets[call.next];
      call.factor = math.one();
      each_bit(taken, words, [&](int bit) { call.factor = math.mul(call.factor, bits[bit]); });
      if (inner.sets.size() < call.next) inner.sets.resize(call.next);
      Word* const first = inner.sets.data();
      Word* end = first;
      for (const Word* set = call.sets.data(); set < taken; set += words) {
        for (std::size_t w = 0; w < words; ++w) end[w] = set[w] & ~taken[w];
        end = absorb ? add_minimal(first, end) : end + words;
      }
      inner.end = end - first;
      inner.next = 0;
      inner.sum = V{};
      call.next += words;
      poll(call.next);
      ++depth;
      ++terms;
    }
  }
};

}  // namespace exactrel
