// Connectivity over two-way links, as a spec for the sweep. Twin: python/partitions.py.
//
// A state has a byte for each slot: 0, or one more than the first slot of its group, with MARK. A
// batch is held slot by slot, with a lane for each state, so that no step needs a jump.
#pragma once

#include "moves.hpp"

namespace exactrel {

// A tile is 16 slots of 16 states.
template <int TILES>
class Partitions : public MovesSpec {
  static constexpr int SIDE = 16;
  static constexpr int SLOTS = SIDE * TILES;
  static constexpr int WORDS = SLOTS / sizeof(Word);
  static constexpr std::int8_t MARK = 0x40, FIRST_SLOT = MARK - 1;
  typedef std::int8_t Row EXACTREL_VECTOR(SIDE);

 public:
  explicit Partitions(Span<Move> moves) : MovesSpec(moves) {
    for (int slot = 0; slot < SLOTS; ++slot) own_[slot] = Row{} + std::int8_t(slot + 1);
  }

  std::size_t words(std::size_t) const override { return WORDS; }

  void take(std::size_t, const Word* const* states) override {
    with_best_instructions([&](auto) {
      for (std::size_t group = 0; group < LANES / SIDE; ++group)
        for (int tile = 0; tile < TILES; ++tile) {
          Row* rows = taken_[group] + SIDE * tile;
          transpose([&](int lane) { return load<Row>(states[SIDE * group + lane] + 2 * tile); },
                    [&](int slot, Row row) { rows[slot] = row; });
        }
    });
  }

  void branch(std::size_t move, std::size_t branch, Word* next, Ref* outcomes) override {
    with_best_instructions([&](auto) {
      for (std::size_t group = 0; group < LANES / SIDE; ++group) {
        Row rows[SLOTS];
        std::copy_n(taken_[group], SLOTS, rows);
        std::int8_t codes[SIDE];
        put(codes, decide(move, branch, rows));
        std::copy_n(codes, SIDE, outcomes + SIDE * group);
        for (int tile = 0; tile < TILES; ++tile) {
          Word* first = next + SIDE * group * WORDS + 2 * tile;
          transpose([&](int slot) { return rows[SIDE * tile + slot]; },
                    [&](int lane, Row row) { put(first + lane * WORDS, row); });
        }
      }
    });
  }

 private:
  // Gives each lane's outcome. As signed numbers, the three outcomes are 0, 1 and -1.
  EXACTREL_INLINE Row decide(std::size_t number, std::size_t branch, Row* rows) const {
    static_assert(NEVER == 0 && ALWAYS == 1 && UNDECIDED == Ref(-1));
    const Move& move = moves_[number];
    const std::uint32_t staying = move.may_enter | move.may_leave;
    const int slots = highest_bit(staying | 1u << move.tail | 1u << move.head) + 1;
    const std::uint32_t alive = move.entering & ~(branch ? 0 : move.failing);
    for (const int slot : {int(move.tail), int(move.head)}) {
      if (alive >> slot & 1) rows[slot] = own_[slot];
      if ((move.source | move.terminals) >> slot & 1) rows[slot] |= MARK;
    }
    if (branch + 1 == move.branches) join(rows, slots, rows[move.tail], rows[move.head]);
    const Row has_succeeded = move.has_all ? has_one_marked_group(rows, slots) : Row{};

    const Row tail = rows[move.tail];
    const Row head = rows[move.head];
    rows[move.home] = head;
    Row is_cut_off{};
    // Only a node that leaves its slot, or is down to its last link, can change its group's label.
    const std::uint32_t fading = move.last_link | ~staying;
    for (const int slot : {int(move.tail), int(move.head)})
      if (!(staying >> slot & 1)) rows[slot] = Row{};
    const bool tail_fades = fading >> move.tail & 1 || move.home != move.head;
    const bool head_fades = fading >> move.head & 1;
    if (tail_fades && head_fades) {
      is_cut_off = relabel<2>(rows, slots, {tail, head}, move.last_link);
    } else if (tail_fades || head_fades) {
      is_cut_off = relabel<1>(rows, slots, {tail_fades ? tail : head}, move.last_link);
    }
    if (move.has_all)
      for (int slot = 0; slot < slots; ++slot) rows[slot] &= ~has_succeeded;
    return has_succeeded ? Row{} + std::int8_t(on_success(number)) : ~is_cut_off;
  }

  EXACTREL_INLINE static void join(Row* rows, int slots, Row tail, Row head) {
    const Row are_up = (tail != 0) & (head != 0);
    const Row first = tail & FIRST_SLOT;
    const Row second = head & FIRST_SLOT;
    const Row joint = (first < second ? first : second) | ((tail | head) & MARK);
    // No label is negative, so nothing changes where an end is down.
    tail |= ~are_up;
    head |= ~are_up;
    for (int slot = 0; slot < slots; ++slot)
      rows[slot] = ((rows[slot] == tail) | (rows[slot] == head)) ? joint : rows[slot];
  }

  EXACTREL_INLINE Row has_one_marked_group(const Row* rows, int slots) const {
    Row groups{};
    for (int slot = 0; slot < slots; ++slot) groups -= rows[slot] == (own_[slot] | MARK);
    return groups <= 1;
  }

  // Names each of these groups after its first slot, or drops it if it is a dead end. Gives the
  // lanes where one with a terminal has no slot left.
  template <int COUNT>
  EXACTREL_INLINE Row relabel(Row* rows, int slots, const Row (&old)[COUNT],
                              std::uint32_t last_link) const {
    Row renamed[COUNT]{};
    Row ways_on[COUNT]{};  // A slot counts once if it has one link to come, and else twice.
    for (int slot = slots; slot--;)
      for (int group = 0; group < COUNT; ++group) {
        const Row is_member = rows[slot] == old[group];
        renamed[group] = is_member ? own_[slot] : renamed[group];
        if (last_link) ways_on[group] += is_member & own_[~last_link >> slot & 1];
      }
    Row is_cut_off{};
    for (int group = 0; group < COUNT; ++group) {
      const Row is_marked = old[group] >= MARK;
      is_cut_off |= is_marked & (renamed[group] == 0);
      renamed[group] = (renamed[group] | (old[group] & MARK)) & (old[group] != 0);
      if (last_link) renamed[group] &= is_marked | (ways_on[group] > 1);
    }
    for (int slot = 0; slot < slots; ++slot) {
      const Row row = rows[slot];
      for (int group = 0; group < COUNT; ++group)
        rows[slot] = row == old[group] ? renamed[group] : rows[slot];
    }
    return is_cut_off;
  }

  // Four perfect shuffles of 16 rows turn them into their columns.
  template <class Read, class Write>
  EXACTREL_INLINE static void transpose(Read read, Write write) {
    Row rows[5][SIDE];
#pragma GCC unroll 16
    for (int i = 0; i < SIDE; ++i) rows[0][i] = read(i);
#pragma GCC unroll 32
    for (int step = 0; step < 4 * SIDE / 2; ++step) {
      const int round = step / 8;
      const int i = step % 8;
      const Row a = rows[round][i];
      const Row b = rows[round][i + 8];
      rows[round + 1][2 * i] =
          EXACTREL_SHUFFLE(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
      rows[round + 1][2 * i + 1] =
          EXACTREL_SHUFFLE(a, b, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
    }
#pragma GCC unroll 16
    for (int i = 0; i < SIDE; ++i) write(i, rows[4][i]);
  }

  Row own_[SLOTS];
  Row taken_[LANES / SIDE][SLOTS];
};

}  // namespace exactrel
