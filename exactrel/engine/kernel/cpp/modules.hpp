// Finds bits that act as one, and merges them. Twin: python/modules.py.
//
// Components of which every set asks the same are one AND, level by level. Single bits that can
// stand in for each other in every set are one OR. Hashes only suggest such a module; it is
// confirmed in full before it is merged.
#pragma once

#include <numeric>
#include <optional>
#include <tuple>

#include "set_index.hpp"

namespace exactrel {

// A circuit in the making, over bits that may by now stand for gates.
struct Draft {
  explicit Draft(Span<std::int32_t> firsts)
      : firsts(firsts.begin(), firsts.end()), refs(firsts.size), ways(firsts.size, 1) {
    for (std::size_t bit = 0; bit < firsts.size; ++bit) refs[bit] = FIRST_BIT + bit;
  }

  Ref add(Gate gate) {
    gates.push_back(gate);
    return FIRST_BIT + refs.size() + gates.size() - 1;
  }
  Ref both(Ref a, Ref b) { return a == ALWAYS ? b : b == ALWAYS ? a : add({CHOICE, a, b, NEVER}); }
  Ref either(Ref a, Ref b) { return b == NEVER ? a : add({CHOICE, a, ALWAYS, b}); }
  Family family_of(const Sets& sets) const { return sets.over(span_of(firsts)); }

  std::vector<std::int32_t> firsts;
  std::vector<Ref> refs;
  std::vector<Word> ways;  // How many minimal sets each bit's module has.
  std::vector<Gate> gates;
};

class ModuleFinder {
 public:
  ModuleFinder(Draft& draft, Poller& poll)
      : draft_(draft), poll_(poll), leaders_(bits()), ranks_(bits()), sizes_(bits()) {
    for (int bit = 0; bit < bits(); ++bit) hashes_.push_back(hash_of_top(bit));
  }

  // The family after one round of merging, if there is anything to merge.
  std::optional<Sets> merged(const Family& family) {
    survey(family);
    if (group(&Signature::others, 1))
      if (auto sets = merge_alternatives(family)) return sets;
    if (group(&Signature::sets, bits())) return merge_companions(family);
    return {};
  }

 private:
  // Sums, over the sets that hold a bit, of a hash of the set and of a hash of its other bits.
  struct Signature {
    Word sets, others;
  };

  int bits() const { return draft_.firsts.size(); }

  int count_levels(int first) const {
    int past = first + 1;
    while (past < bits() && draft_.firsts[past] == first) ++past;
    return past - first;
  }

  void survey(const Family& family) {
    signatures_.assign(bits(), {});
    for (std::size_t set = 0; set < family.size(); ++set) {
      const auto tops = family.tops_of(set);
      poll_(tops.size);
      Word sum = 0;
      for (int top : tops) sum += hashes_[top];
      const Word whole = mix(sum, 0);
      for (int top : tops) {
        signatures_[top].sets += whole;
        signatures_[top].others += mix(sum - hashes_[top], 0);
      }
    }
  }

  // Puts components with equal sums in classes, each led by its lowest, and likewise their bits of
  // each level. True if any class has two.
  bool group(Word Signature::* sum, int max_levels) {
    std::iota(leaders_.begin(), leaders_.end(), 0);
    std::fill(ranks_.begin(), ranks_.end(), 0);
    std::fill(sizes_.begin(), sizes_.end(), 1);
    std::vector<std::tuple<Word, int, int>> by_sum;
    for (int first = 0, levels; first < bits(); first += levels) {
      levels = count_levels(first);
      Word hash = 0;
      bool is_used = false;
      for (int bit = first; bit < first + levels; ++bit) {
        hash = mix(hash, signatures_[bit].*sum);
        is_used |= signatures_[bit].sets != 0;
      }
      if (is_used && levels <= max_levels) by_sum.push_back({hash, levels, first});
    }
    std::sort(by_sum.begin(), by_sum.end());
    bool has_class = false;
    for (std::size_t i = 1; i < by_sum.size(); ++i) {
      const auto [hash, levels, first] = by_sum[i];
      const auto [other_hash, other_levels, other_first] = by_sum[i - 1];
      if (hash != other_hash || levels != other_levels) continue;
      for (int level = 0; level < levels; ++level) {
        leaders_[first + level] = leaders_[other_first + level];
        ranks_[first + level] = sizes_[leaders_[first + level]]++;
      }
      has_class = true;
    }
    return has_class;
  }

  // The classes are ORs if each set of leaders occurs with every choice of their members.
  std::optional<Sets> merge_alternatives(const Family& family) {
    SetIndex images(bits());
    std::vector<std::size_t> first_choice{0};  // Each image has a run of places in `is_seen`.
    std::vector<char> is_seen(family.size());
    std::vector<Word> leader_hashes;
    for (int leader : leaders_) leader_hashes.push_back(hashes_[leader]);
    // For a leader: the last set to have its class, above the rank of the member that it has.
    std::vector<Word> chosen(bits());
    std::vector<std::int32_t> image;
    for (std::size_t set = 0; set < family.size(); ++set) {
      const auto tops = family.tops_of(set);
      poll_(tops.size);
      const Word mark = Word(set + 1) << 32;
      Word hash = 0;
      for (int top : tops) {
        hash += leader_hashes[top];
        chosen[leaders_[top]] = mark | ranks_[top];
      }
      std::size_t choice = 0;
      auto is_image = [&](Span<std::int32_t> leaders) {
        Word marks = 0;
        choice = 0;
        for (int leader : leaders) {
          marks |= chosen[leader] ^ mark;
          choice = choice * sizes_[leader] + std::uint32_t(chosen[leader]);
        }
        return leaders.size == tops.size && !(marks >> 32);
      };
      const std::size_t number = images.find(hash, is_image);
      if (number == images.sets().size()) {
        image.clear();
        for (int top : tops) image.push_back(leaders_[top]);
        images.add(hash, span_of(image));
        first_choice.push_back(first_choice.back() + count_choices(span_of(image), family.size()));
        if (first_choice.back() > family.size()) return {};
        is_image(span_of(image));
      }
      is_seen[first_choice[number] + choice] = true;
    }
    // A set with two members of a class leaves a choice unseen too, as one hides the other.
    if (std::memchr(is_seen.data(), false, first_choice.back())) return {};
    each_member([&](int bit, int leader) {
      draft_.refs[leader] = draft_.either(draft_.refs[bit], draft_.refs[leader]);
      draft_.ways[leader] += draft_.ways[bit];
    });
    return images.take();
  }

  // Stops counting once there are more than `most`.
  std::size_t count_choices(Span<std::int32_t> leaders, std::size_t most) const {
    std::size_t choices = 1;
    for (int leader : leaders) choices = std::min(choices * sizes_[leader], most + 1);
    return choices;
  }

  // The classes are ANDs if each set has all of a class or none of it.
  std::optional<Sets> merge_companions(const Family& family) {
    Sets shorter;
    shorter.starts.reserve(family.size() + 1);
    shorter.tops.reserve(family.tops.size);
    std::vector<std::size_t> last_set(bits(), SIZE_MAX);
    for (std::size_t set = 0; set < family.size(); ++set) {
      const auto tops = family.tops_of(set);
      poll_(tops.size);
      std::size_t expected = 0;
      for (int top : tops) {
        if (ranks_[top]) continue;
        shorter.tops.push_back(top);
        last_set[top] = set;
        expected += sizes_[top];
      }
      shorter.close();
      bool is_whole = expected == tops.size;
      for (int top : tops) is_whole &= last_set[leaders_[top]] == set;
      if (!is_whole) return {};
    }
    each_member([&](int bit, int leader) {
      draft_.refs[leader] = draft_.both(draft_.refs[bit], draft_.refs[leader]);
      draft_.ways[leader] *= draft_.ways[bit];
    });
    return shorter;
  }

  template <class Visit>
  void each_member(Visit visit) const {
    for (int bit = 0; bit < bits(); ++bit)
      if (ranks_[bit]) visit(bit, leaders_[bit]);
  }

  Draft& draft_;
  Poller& poll_;
  std::vector<Word> hashes_;
  std::vector<Signature> signatures_;
  std::vector<std::int32_t> leaders_;
  std::vector<std::uint32_t> ranks_, sizes_;  // A bit's place in its class, and a leader's class.
};

}  // namespace exactrel
