// A stored family, unpacked, and the way from any sets over its columns to their gate.
#pragma once

#include <array>
#include <numeric>
#include <type_traits>

#include "simd.hpp"
#include "worker.hpp"

namespace exactrel {

EXACTREL_NOINLINE inline void sort_many(Word* words, int count) { std::sort(words, words + count); }

// Sorts distinct words. A few are placed by counting, which has no branch to guess wrong.
inline void sort_words(Word* words, int count) {
  constexpr int FEW = 32;
  if (count > FEW) return sort_many(words, count);
  Word unsorted[FEW + 4];
  std::fill_n(std::copy_n(words, count, unsorted), 4, ~Word(0));
  for (int i = 0; i < count; ++i) {
    Four below = {};
    for (int j = 0; j < count; j += 4) below -= Four(load<Four>(unsorted + j) < unsorted[i]);
    words[below[0] + below[1] + below[2] + below[3]] = unsorted[i];
  }
}

// `Fixed` is the number of words in a set, or 0 for any number.
template <class Isa, int Fixed>
class Subfamily {
 public:
  Subfamily(Worker& worker, const Record& record)
      : worker_(worker), record_(record), count_(record.sets), words_((record.columns + 63) / 64) {
    Isa::run([this] { unpack(); });
  }

 protected:
  using Mask = std::conditional_t<Fixed != 0, std::array<Word, Fixed>, std::vector<Word>>;
  struct Tally {
    Mask any, twice, all;
  };

  int words() const { return Fixed ? Fixed : words_; }
  Word* row(Word* sets, int i) const { return sets + std::size_t(i) * words(); }
  Word* set(int i) const { return row(sets_, i); }
  Word* room(Scratch<Word>& scratch) const { return scratch(std::size_t(count_ + 8) * words()); }
  void copy(const Word* from, Word* to) const {
    for (int w = 0; w < words(); ++w) to[w] = from[w];
  }
  Mask filled(Word word) const {
    Mask mask;
    if constexpr (!Fixed) mask.resize(words());
    std::fill(mask.begin(), mask.end(), word);
    return mask;
  }
  int length(const Word* set) const {
    int total = 0;
    for (int w = 0; w < words(); ++w) total += count_bits(set[w]);
    return total;
  }
  bool meets(const Word* a, const Word* b) const {
    Word shared = 0;
    for (int w = 0; w < words(); ++w) shared |= a[w] & b[w];
    return shared;
  }
  bool holds(const Word* set, const Word* part) const {
    Word outside = 0;
    for (int w = 0; w < words(); ++w) outside |= part[w] & ~set[w];
    return !outside;
  }
  bool precedes(const Word* a, const Word* b) const {
    bool less = false;
    for (int w = 0; w < words(); ++w) less = (a[w] < b[w]) | ((a[w] == b[w]) & less);
    return less;
  }
  Tally tally(Word* sets, int count) const {
    Tally seen{filled(0), filled(0), filled(~Word(0))};
    for (int i = 0; i < count; ++i)
      for (int w = 0; w < words(); ++w) {
        Word word = row(sets, i)[w];
        seen.twice[w] |= seen.any[w] & word;
        seen.any[w] |= word;
        seen.all[w] &= word;
      }
    return seen;
  }
  // Copies the sets that meet `mask` to `with` and the others to `without`; counts the first.
  int deal(Word* sets, int count, const Mask& mask, Word* with, Word* without) const {
    int met = 0;
    for (int i = 0; i < count; ++i) {
      bool meeting = meets(row(sets, i), mask.data());
      // Writing to both, and keeping one, leaves no branch to guess wrong.
      copy(row(sets, i), row(with, met));
      copy(row(sets, i), row(without, i - met));
      met += meeting;
    }
    return met;
  }

  // How many components each set asks something of.
  void measure() {
    std::uint32_t* lengths = worker_.lengths(count_);
    std::uint32_t shortest = UINT32_MAX;
    for (int i = 0, count = count_; i < count; ++i) {
      std::uint32_t total = 0;
      for (int w = 0; w < words(); ++w) total += count_bits(set(i)[w] & heads_[w]);
      lengths[i] = total;
      shortest = std::min(shortest, total);
    }
    lengths_ = lengths;
    shortest_ = shortest;
  }

  Ref product(const Word* columns) {
    return !length(columns) ? ALWAYS : Isa::run([this, columns] {
      Ref whole = ALWAYS;
      each_word(columns, [&](int g, Word bits, Word) {
        if (bits) whole = worker_.extended(whole, worker_.product(record_.first_word + g, bits));
      });
      return whole;
    });
  }

  // The gate for minimal sets, which this spoils. Shared columns and independent parts are
  // taken out at once, so only what is left needs a place in the store.
  Ref gate_of(Word* sets, int count, bool is_sorted, int depth = 0) {
    if (count < 2) return count ? product(sets) : NEVER;
    return Isa::run([=] { return take_apart(sets, count, is_sorted, depth); });
  }

  Worker& worker_;
  const Record& record_;
  const int count_, words_;
  Word* sets_;
  Mask heads_;  // The columns that begin a component.
  std::uint32_t* lengths_ = nullptr;
  std::uint32_t shortest_ = 0;

 private:
  static constexpr int MAX_DEPTH = 32;
  Selection* openers_;

  void unpack() {
    sets_ = room(worker_.sets);
    const Word last = ~Word(0) >> (-record_.columns & 63);
    const unsigned char* at = record_.rows();
    const int count = count_;
    const int bytes = record_.row_bytes();
    for (int i = 0; i < count; ++i) {
      for (int w = 0; w < words(); ++w)
        set(i)[w] = load<Word>(at + 8 * w) & (w == words() - 1 ? last : ~Word(0));
      at += bytes;
    }
    worker_.poll(std::size_t(count) * words());
    worker_.counts.effort += effort::PER_STEP + effort::PER_WORD_READ * count * words();

    // A component's bits in use are neighbours, so a gap or its lowest bit marks where it begins.
    heads_ = filled(0);
    const Word* support = record_.support();
    const Word* lowest = &worker_.numbering.lowest[record_.first_word];
    openers_ = worker_.openers(record_.mask_words);
    int offset = 0;
    for (int g = 0; g < record_.mask_words; ++g) {
      Word begins = ~(support[g] << 1 | (g ? support[g - 1] >> 63 : 0)) | lowest[g];
      openers_[g] = Selection(record_.openers()[g], Isa{});
      Word heads = openers_[g].extract(begins, Isa{});
      if (heads) heads_[offset / 64] |= heads << offset % 64;
      if (Word spilt = heads >> 1 >> (63 - offset % 64); Fixed != 1 && spilt)
        heads_[offset / 64 + 1] |= spilt;
      offset += count_bits(record_.openers()[g]);
    }
  }

  Ref take_apart(Word* sets, const int count, bool is_sorted, int depth) {
    worker_.counts.effort += effort::PER_WORD_STORED * count * words();
    auto [any, links, all] = tally(sets, count);
    for (int w = 0; w < words(); ++w) {
      any[w] &= ~all[w];
      links[w] &= ~all[w];
    }
    Ref some = NEVER;
    int left = 0;
    for (int i = 0; i < count; ++i) {
      Word* rest = row(sets, left);
      for (int w = 0; w < words(); ++w) rest[w] = row(sets, i)[w] & ~all[w];
      if (meets(rest, links.data()))
        ++left;
      else
        some = worker_.summed(product(rest), some);
    }
    if (left < count) ++worker_.counts.splits;
    while (left) {
      worker_.poll(left);
      Mask part = first_part(sets, left, links);
      Word* inside = sets;
      int size = left;
      if (!holds(part.data(), links.data())) {
        ++worker_.counts.splits;
        size = deal(sets, left, part, room(worker_.spare), sets);
        inside = row(sets, left - size);
        std::copy_n(room(worker_.spare), std::size_t(size) * words(), inside);
        for (int w = 0; w < words(); ++w) links[w] &= ~part[w];
      }
      if (size < count && depth == MAX_DEPTH) any = tally(inside, size).any;
      bool is_done = size == count || depth == MAX_DEPTH;
      const Ref gate = is_done ? intern(inside, size, is_sorted, any)
                               : gate_of(inside, size, is_sorted, depth + 1);
      some = worker_.either(gate, some);
      left -= size;
    }
    return worker_.both(product(all.data()), some);
  }

  // Columns that the first set reaches through others: all of `links`, or else all that it can.
  Mask first_part(Word* sets, int count, const Mask& links) const {
    Mask part = filled(0);
    copy(sets, part.data());
    int before = 0;
    int now = 1;
    for (bool back = true; before != now; back = !back) {
      worker_.poll(count);
      worker_.counts.effort += count * words() / 2;
      for (int n = 0; n < count; ++n) {
        const Word* next = row(sets, back ? count - 1 - n : n);
        Word joins = -Word(meets(next, part.data()));  // All ones or none, to save a branch.
        for (int w = 0; w < words(); ++w) part[w] |= next[w] & joins;
      }
      if (holds(part.data(), links.data())) break;
      before = std::exchange(now, length(part.data()));
    }
    return part;
  }

  // Calls visit(g, bits, openers) with the bits of these columns in each word of the record's
  // masks.
  template <class Visit>
  void each_word(const Word* columns, Visit visit) const {
    const Word* support = record_.support();
    const Word* openers = record_.openers();
    Word runs_on = 0;
    int offset = 0;
    for (int g = 0, end = record_.mask_words; g < end; ++g) {
      const int w = Fixed == 1 ? 0 : std::min(offset / 64, words() - 1);
      Word next = columns[w] >> offset % 64;
      if (w + 1 < words()) next |= columns[w + 1] << 1 << (63 - offset % 64);
      // Adding just above a chosen opener carries through the rest of its column.
      Word chosen = openers_[g].deposit(next, Isa{});
      Word inner = ~openers[g];
      Word bits = chosen | (inner & ~(inner + (chosen << 1 | runs_on)));
      visit(g, bits & support[g], chosen);
      runs_on = bits >> 63;
      offset += count_bits(openers[g]);
    }
  }

  // Of the columns in `used`, those that differ in some set from the one before them.
  Mask distinct(Word* sets, int count, const Mask& used) const {
    Mask differs = filled(0);
    for (int i = 0; i < count; ++i) {
      Word carry = 0;
      for (int w = 0; w < words(); ++w) {
        // The addition carries each column's value up through the unused ones, to the next in use.
        const Word own = row(sets, i)[w];
        const Word previous = ~used[w] + (own << 1 | carry);
        differs[w] |= own ^ previous;
        carry = own >> 63 | (previous < ~used[w]);
      }
    }
    for (int w = 0; w < words(); ++w) differs[w] &= used[w];
    return differs;
  }

  // Writes the columns in `keep` side by side, and up to a word of zeros after them.
  void pack(const Word* set, const Selection* keep, void* to) const {
    auto out = static_cast<unsigned char*>(to);
    Word pending = 0;
    int filled = 0;
    for (int w = 0; w < words(); ++w) {
      Word next = keep[w].extract(set[w], Isa{});
      const int before = filled;
      filled += keep[w].size();
      pending |= next << before;
      if (Fixed != 1 && filled >= 64) {
        put(out, pending);
        out += 8;
        filled -= 64;
        pending = next >> 1 >> (63 - before);
      }
    }
    put(out, pending);
  }

  EXACTREL_NOINLINE void sort_rows(Word* sets, Word* order, int count) const {
    std::sort(order, order + count, [&](int a, int b) {
      worker_.poll();
      return precedes(row(sets, a), row(sets, b));
    });
  }

  // Writes the sets' `columns` to the record, in rising order.
  void write_rows(Word* sets, int count, bool is_sorted, const Mask& columns, Record& record) {
    Selection* const keep = worker_.kept_columns(words());
    for (int w = 0; w < words(); ++w) keep[w] = Selection(columns[w], Isa{});
    unsigned char* const rows = record.rows();
    const std::size_t bytes = record.row_bytes();
    if (is_sorted) {
      for (int i = 0; i < count; ++i) pack(row(sets, i), keep, rows + i * bytes);
    } else if (record.columns <= 64) {
      // Most families fit one word once packed, which sorts far quicker.
      Word* packed = worker_.order(count + 1);
      for (int i = 0; i < count; ++i) pack(row(sets, i), keep, packed + i);
      sort_words(packed, count);
      for (int i = 0; i < count; ++i) put(rows + i * bytes, packed[i]);
    } else {
      Word* order = worker_.order(count);
      std::iota(order, order + count, 0);
      sort_rows(sets, order, count);
      for (int i = 0; i < count; ++i) pack(row(sets, order[i]), keep, rows + i * bytes);
    }
    std::memset(rows + count * bytes, 0, Store::SPARE * sizeof(Word));
  }

  Ref intern(Word* sets, int count, bool is_sorted, const Mask& used) {
    const Mask keep = distinct(sets, count, used);
    const int span = record_.mask_words;
    Word* support = worker_.masks(2 * span);
    Word* openers = support + span;
    each_word(used.data(), [&](int g, Word bits, Word) { support[g] = bits; });
    each_word(keep.data(), [&](int g, Word, Word chosen) { openers[g] = chosen; });
    const std::uint32_t columns = length(keep.data());
    std::uint32_t first = 0;
    std::uint32_t past = span;
    while (!support[first]) ++first;
    while (!support[past - 1]) --past;

    Record& record = worker_.store.draft(worker_.lease, {NEVER, std::uint32_t(count), columns,
                                                         record_.first_word + first, past - first});
    for (auto g = first; g < past; ++g) {
      record.support()[g - first] = support[g];
      record.openers()[g - first] = openers[g];
    }
    write_rows(sets, count, is_sorted, keep, record);
    auto [gate, is_new] = worker_.store.intern(worker_.lease);
    if (is_new) worker_.created.push_back({gate, count});
    ++worker_.counts.lookups;
    return gate;
  }
};

template <template <class, int> class View, class Isa, int Fixed, class Job>
auto with_tightest(Worker& worker, const Record& record, Job job) {
  if constexpr (Fixed > Isa::WIDEST) {
    View<Isa, 0> view(worker, record);
    return job(view);
  } else {
    if (record.columns > 64 * Fixed)
      return with_tightest<View, Isa, Fixed + 1>(worker, record, job);
    View<Isa, Fixed> view(worker, record);
    return job(view);
  }
}

// Calls job(view) on a family, with the tightest View, a kind of Subfamily, that holds it.
template <template <class, int> class View, class Job>
auto with_family(Worker& worker, const Record& record, Job job) {
  return with_best_instructions(
      [&](auto isa) { return with_tightest<View, decltype(isa), 1>(worker, record, job); });
}

}  // namespace exactrel
