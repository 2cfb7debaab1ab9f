// The sets of a family that hold no other. Twin: python/sets.py.
//
// A block of sets walks the family's trie together, one to each place of a wide mask. A set goes
// down only by tops that it holds, so whatever it reaches the end of lies inside it.
#include "scans.hpp"
#include "simd.hpp"
#include "trie.hpp"

namespace exactrel {

class Minimiser {
 public:
  Minimiser(const Family& family, Poller& poll)
      : family_(family), poll_(poll), trie_(family, poll), holders_(family.bits()) {}

  std::vector<std::int64_t> minimal_sets() {
    std::vector<char> is_kept(family_.size());
    for (std::size_t first = 0; first < family_.size(); first += BLOCK) {
      block_ = {&trie_.order()[first], std::min(BLOCK, family_.size() - first)};
      enter_block();
      walk();
      each_bit(alive_.words, WORDS, [&](int place) { is_kept[block_[place]] = true; });
      for (int bit : touched_) holders_[bit] = {};
    }
    std::vector<std::int64_t> kept;
    for (std::size_t set = 0; set < family_.size(); ++set)
      if (is_kept[set]) kept.push_back(set);
    return kept;
  }

 private:
  static constexpr int WORDS = 4;
  static constexpr std::size_t BLOCK = 64 * WORDS;
  // Looking up one set's bits among a node's children costs as much as trying this many of them.
  static constexpr std::size_t LOOKUP_COST = 40;

  struct Mask {
    Word words[WORDS];

    void add(int place) { words[place / 64] |= Word(1) << place % 64; }
    void remove(int place) { words[place / 64] &= ~(Word(1) << place % 64); }
    bool any() const { return words[0] | words[1] | words[2] | words[3]; }
    std::size_t count() const {
      std::size_t total = 0;
      for (Word word : words) total += count_bits(word);
      return total;
    }
    Mask operator&(const Mask& other) const {
      Mask both;
      put(both.words, load<Four>(words) & load<Four>(other.words));
      return both;
    }
  };
  struct Visit {
    Mask sets;
    const Trie::Node* node;
  };

  void enter_block() {
    alive_ = {};
    touched_.clear();
    const bool is_narrow = family_.bits() <= BLOCK;
    for (std::size_t place = 0; place < block_.size; ++place) {
      alive_.add(place);
      for (int top : family_.tops_of(block_[place])) holders_[top].add(place);
      if (!is_narrow) family_.each_bit(block_[place], [&](int bit) { enter(bit, place); });
    }
    // Where the bits are few, it is quicker to hand each one's holders down than to list them all.
    for (int bit = is_narrow ? family_.bits() : 0; bit--;) {
      touched_.push_back(bit);
      if (family_.firsts[bit] == bit) continue;
      for (int w = 0; w < WORDS; ++w) holders_[bit - 1].words[w] |= holders_[bit].words[w];
    }
  }

  void enter(int bit, int place) {
    holders_[bit].add(place);
    touched_.push_back(bit);
  }

  void walk() {
    std::size_t waiting = 0;
    room_for(1)[waiting++] = {alive_, &trie_.nodes()[0]};
    while (waiting) {
      const Trie::Node& node = *stack_[--waiting].node;
      Mask sets = stack_[waiting].sets & alive_;
      poll_(node.children + 1);
      if (trie_.has_ending(node)) {
        // The node's other sets hold its first, so they can absorb nothing more.
        for (int top : trie_.rest_of_first(node)) sets = sets & holders_[top];
        if (sets.any()) absorb(trie_.first_set(node), sets);
      } else if (node.children > LOOKUP_COST && node.children > LOOKUP_COST * sets.count()) {
        each_bit(sets.words, WORDS, [&](int place) { waiting = look_up(node, place, waiting); });
      } else {
        Visit* const stack = room_for(waiting + node.children);
        const Trie::Node* child = &trie_.nodes()[node.first_child];
        for (const Trie::Node* end = child + node.children; child < end; ++child) {
          // Always writing, and counting only what stays, leaves no branch to guess wrong.
          const Mask holding = sets & holders_[child->top];
          stack[waiting] = {holding, child};
          waiting += holding.any();
        }
      }
    }
  }

  // Pushes the children whose tops one set holds, and gives the stack's new height.
  std::size_t look_up(const Trie::Node& node, int place, std::size_t waiting) {
    const Trie::Node* first = &trie_.nodes()[node.first_child];
    const Trie::Node* end = first + node.children;
    Mask alone{};
    alone.add(place);
    for (int top : family_.tops_of(block_[place])) {
      auto is_before = [](const Trie::Node& child, int bit) { return child.top < bit; };
      const Trie::Node* child = std::lower_bound(first, end, family_.firsts[top], is_before);
      for (; child < end && child->top <= top; ++child) {
        room_for(waiting + 1)[waiting] = {alone, child};
        ++waiting;
      }
    }
    return waiting;
  }

  // Each of `sets` holds `inner`. Of equal sets, the first stays.
  void absorb(std::uint32_t inner, const Mask& sets) {
    each_bit(sets.words, WORDS, [&](int place) {
      const std::uint32_t outer = block_[place];
      if (inner < outer || (inner > outer && length(inner) < length(outer))) alive_.remove(place);
    });
  }

  std::size_t length(std::uint32_t set) const {
    std::size_t bits = 0;
    for (int top : family_.tops_of(set)) bits += top - family_.firsts[top] + 1;
    return bits;
  }

  Visit* room_for(std::size_t visits) {
    if (visits > stack_.size()) stack_.resize(2 * visits);
    return stack_.data();
  }

  const Family family_;
  Poller& poll_;
  const Trie trie_;
  Span<std::uint32_t> block_{};
  Mask alive_{};
  std::vector<Mask> holders_;  // For each bit, the sets of the block that hold it.
  std::vector<int> touched_;
  std::vector<Visit> stack_;
};

std::vector<std::int64_t> minimal_sets(const Family& family, Poller& poll) {
  if (!family.size()) return {};
  Minimiser minimiser(family, poll);
  return with_best_instructions([&](auto) { return minimiser.minimal_sets(); });
}

}  // namespace exactrel
