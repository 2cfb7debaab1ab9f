// The start of a search: from sparse sets to the first stored families.
#pragma once

#include "step.hpp"

namespace exactrel {

class RootEncoder {
 public:
  RootEncoder(const Family& family, Worker& worker, Numbering& numbering)
      : family_(family),
        worker_(worker),
        numbering_(numbering),
        taken_(family.bits()),
        place_(family.bits(), -1),
        leader_(family.bits()),
        holders_(family.bits()) {}

  Ref encode() {
    std::vector<int> all(family_.size());
    std::iota(all.begin(), all.end(), 0);
    if (all.empty() || !family_.tops_of(0).size) return all.empty() ? NEVER : ALWAYS;
    if (family_.bits() <= 1024) return dense(all);

    // Shared bits and independent parts come out while the sets are still sparse, so that long
    // chains and many small parts cost linear time.
    const Ref root = worker_.add({});
    std::vector<std::pair<Ref, std::vector<int>>> pending{{root, all}};
    while (!pending.empty()) {
      auto [gate, sets] = std::move(pending.back());
      pending.pop_back();
      const Ref shared = take_shared(sets);
      Ref some = sets.size() == 1 ? ALWAYS : NEVER;
      for (std::vector<int>& part : parts(sets)) {
        bool whole = part.size() == sets.size();
        Ref one = whole ? dense(part) : worker_.add({});
        if (!whole) {
          pending.push_back({one, std::move(part)});
          ++worker_.counts.splits;
        }
        some = worker_.either(one, some);
      }
      worker_.store[gate] = {CHOICE, shared, some, NEVER};
    }
    return root;
  }

 private:
  template <class Visit>
  void each_free_bit(int set, Visit visit) {
    worker_.poll(family_.tops_of(set).size);
    family_.each_bit(set, [&](int bit) {
      if (!taken_[bit]) visit(bit);
    });
  }

  Ref take_shared(const std::vector<int>& sets) {
    for (int set : sets)
      each_free_bit(set, [&](int bit) {
        leader_[bit] = bit;
        holders_[bit] = 0;
      });
    for (int set : sets) each_free_bit(set, [&](int bit) { ++holders_[bit]; });
    Ref shared = ALWAYS;
    each_free_bit(sets[0], [&](int bit) {
      if (holders_[bit] != sets.size()) return;
      taken_[bit] = true;
      shared = worker_.both(shared, FIRST_BIT + bit);
    });
    return shared;
  }

  std::vector<std::vector<int>> parts(const std::vector<int>& sets) {
    auto find = [&](int bit) {
      while (leader_[bit] != bit) {
        leader_[bit] = leader_[leader_[bit]];
        bit = leader_[bit];
      }
      return bit;
    };
    std::vector<std::pair<int, int>> by_part;
    for (int set : sets) {
      int first = -1;
      each_free_bit(set, [&](int bit) {
        if (first < 0) first = bit;
        const int leader = find(first);
        leader_[find(bit)] = leader;
      });
      if (first >= 0) by_part.push_back({first, set});
    }
    for (auto& [bit, set] : by_part) bit = find(bit);
    std::sort(by_part.begin(), by_part.end());
    std::vector<std::vector<int>> found;
    for (std::size_t i = 0; i < by_part.size(); ++i) {
      if (!i || by_part[i].first != by_part[i - 1].first) found.emplace_back();
      found.back().push_back(by_part[i].second);
    }
    return found;
  }

  // Numbers the part's bits, by components in order of appearance, and stores it.
  Ref dense(const std::vector<int>& sets) {
    std::vector<int> used;
    for (int set : sets)
      for (int top : family_.tops_of(set)) {
        if (place_[top] >= 0 || taken_[top]) continue;
        // A component's higher bits lie in the same part as its lowest free one.
        const int first = family_.firsts[top];
        for (int bit = first; bit < int(family_.bits()) && family_.firsts[bit] == first; ++bit) {
          if (taken_[bit]) continue;
          place_[bit] = used.size();
          used.push_back(bit);
        }
      }
    const std::uint32_t first = numbering_.refs.size();
    const std::uint32_t past = first + used.size();
    if (past >= 1 << 22) throw std::bad_alloc();
    const Record header{NEVER, std::uint32_t(sets.size()), past - first, first / 64,
                        (past + 63) / 64 - first / 64};
    // A thread's buffers may come to hold several copies of the largest family.
    worker_.store.charge(8 * header.body_words() * sizeof(Word));
    std::vector<Word> space(Store::HEADER + header.body_words() + Store::SPARE);
    Record& record = *new (space.data()) Record(header);
    numbering_.lowest.resize(past / 64 + 1);
    for (std::size_t i = 0; i < used.size(); ++i) {
      const std::size_t word = (first + i) / 64;
      const Word bit = Word(1) << (first + i) % 64;
      numbering_.refs.push_back(FIRST_BIT + used[i]);
      if (!i || family_.firsts[used[i]] != family_.firsts[used[i - 1]])
        numbering_.lowest[word] |= bit;
      record.support()[word - first / 64] |= bit;
      record.openers()[word - first / 64] |= bit;
    }
    unsigned char* row = record.rows();
    for (int set : sets) {
      each_free_bit(set, [&](int bit) { row[place_[bit] / 8] |= 1 << place_[bit] % 8; });
      row += record.row_bytes();
    }
    while (true) {
      try {
        return with_best_instructions(
            [&](auto isa) { return Step<decltype(isa), 0>(worker_, record).adopt(); });
      } catch (const Store::Full&) {
        worker_.store.grow(worker_.poll);
      }
    }
  }

  const Family& family_;
  Worker& worker_;
  Numbering& numbering_;
  std::vector<char> taken_;
  std::vector<int> place_, leader_;
  std::vector<std::size_t> holders_;
};

}  // namespace exactrel
