// Two-terminal connectivity by a frontier sweep. Twin: twins/frontier.py, which explains it.
#pragma once

#include <array>

#include "region.hpp"
#include "simd.hpp"

namespace exactrel {

enum Element : std::uint32_t { NODE, ONE_WAY, TWO_WAY };

struct Move {
  std::uint32_t element, condition, tail, head, leaving;
};

// A state has a row for each slot: the slots that it reaches. The last row is what the source
// reaches, and the last column is the sink. The source starts in slot 0 and the sink in slot 1.
template <class Row>
class Frontier {
  static constexpr int ROWS = 8 * sizeof(Row), BYTES = ROWS * sizeof(Row), SOURCE = ROWS - 1;
  static constexpr Row SINK = Row(1) << SOURCE;
  typedef Row State __attribute__((vector_size(BYTES), aligned(8)));
  struct Stored {
    State rows;
  };

 public:
  Frontier() {
    for (int slot = 0; slot < SOURCE; ++slot) own_[slot] = Row(1) << slot;
  }

  Circuit sweep(Span<Move> moves, Ref first_gate, std::size_t max_bytes, Pulse& pulse) {
    // A state's two successors, its gate, and later its value.
    constexpr std::size_t BYTES_PER_STATE = 64;
    const std::size_t most = std::min<std::size_t>(max_bytes / BYTES_PER_STATE, INT32_MAX);
    Region<std::array<Ref, 2>> successors(most + FIRST_BIT);
    std::vector<std::size_t> layer_starts{FIRST_BIT};
    std::vector<Stored> layer{{own_}};
    layer[0].rows[0] = 0, layer[0].rows[1] = SINK, layer[0].rows[SOURCE] = 1;
    for (const Move& move : moves) {
      std::size_t first = layer_starts.back(), size = 4;
      layer_starts.push_back(first + layer.size());
      if (first + layer.size() * (3 + 4 * BYTES / BYTES_PER_STATE) > most) throw std::bad_alloc();
      // Where an arc's failure changes nothing, every state carries over with its table entry.
      const bool carried = move.element != NODE && !move.leaving && move.condition != ALWAYS &&
                           table_.size() >= 4 * layer.size();
      while (size < 6 * layer.size()) size *= 2;
      if (carried)
        next_ = layer;
      else
        table_.assign(size, 0), next_.clear();
      const Ref next_first = layer_starts.back();
      for (std::size_t i = 0; i < layer.size(); ++i, pulse()) {
        State down = layer[i].rows, up = down;
        if (move.element == NODE) down = without(down, Row(1) << move.tail);
        if (move.element != NODE) up = linked(up, move.tail, move.head);
        if (move.element == TWO_WAY) up = linked(up, move.head, move.tail);
        Ref high = number(reduced(up, move.leaving), next_first),
            low = carried ? next_first + i : high;
        if (!carried && move.condition != ALWAYS)
          low = number(reduced(down, move.leaving), next_first);
        successors[first + i] = {high, low};
      }
      layer.swap(next_);
    }

    // From the last layer back, each state's first successor is overwritten with its gate.
    Circuit circuit{Region<Gate>(layer_starts.back()), 0, NEVER};
    successors[ALWAYS][0] = ALWAYS;
    for (std::size_t i = moves.size; i--;)
      for (std::size_t state = layer_starts[i]; state < layer_starts[i + 1]; ++state, pulse()) {
        Ref high = successors[successors[state][0]][0], low = successors[successors[state][1]][0];
        successors[state][0] = high == low ? high : first_gate + circuit.size;
        if (high != low) circuit.gates[circuit.size++] = {CHOICE, moves[i].condition, high, low};
      }
    successors.shrink(layer_starts.back());
    circuit.root = successors[FIRST_BIT][0];
    return circuit;
  }

 private:
  static State linked(State state, int tail, int head) {
    const Row from = Row(1) << tail, onward = state[head];
    return state | (State((state & from) != 0) & onward);
  }
  State without(State state, Row slots) const {
    return state & Row(~slots) & State((own_ & slots) == 0);
  }

  // Forgets all that no longer matters, so that states with the same future are equal.
  State reduced(State state, Row leaving) const {
    Row reached = state[SOURCE] & ~SINK;
    State to_sink = State((state & SINK) != 0), is_source = State(own_ == 0);
    state = (without(state, reached) & ~is_source) | (state & is_source);
    state &= ~to_sink | SINK;
    return without(state, leaving) | (own_ & leaving);
  }

  using Words = std::array<Word, BYTES / 8>;
  static bool equal(State a, State b) {
    Word different = 0;
    a ^= b;
    for (Word word : load<Words>(&a)) different |= word;
    return !different;
  }

  Ref number(State state, std::size_t first) {
    if (state[SOURCE] & SINK) return ALWAYS;
    if (!state[SOURCE] || equal(state & SINK, State{})) return NEVER;
    Words words = load<Words>(&state);
    Word hash = 0;
    for (std::size_t w = 0; w < words.size(); w += 2) hash += mix(words[w] + w, words[w + 1]);
    for (;; ++hash) {
      Ref& entry = table_[hash & (table_.size() - 1)];
      if (!entry)
        next_.push_back({state}), entry = next_.size();
      else if (!equal(next_[entry - 1].rows, state))
        continue;
      return first + entry - 1;
    }
  }

  State own_{};
  std::vector<Stored> next_;
  std::vector<Ref> table_;
};

inline Circuit sweep_frontier(Span<Move> moves, Ref first_gate, std::size_t max_bytes,
                              Pulse& pulse) {
  std::uint32_t last_slot = 0;
  for (const Move& move : moves) last_slot = std::max({last_slot, move.tail, move.head});
  return with_best_instructions([&](auto) {
    return last_slot < 15 ? Frontier<std::uint16_t>().sweep(moves, first_gate, max_bytes, pulse)
                          : Frontier<std::uint32_t>().sweep(moves, first_gate, max_bytes, pulse);
  });
}

}  // namespace exactrel
