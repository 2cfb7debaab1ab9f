// The likely states that no known path or cut explains. Twin: python/gaps.py, which defines them.
#include "scans.hpp"

namespace exactrel {

class GapSearch {
 public:
  GapSearch(Family known, std::size_t paths, Span<double> below, bool by_misses, Poller& poll)
      : known_(known),
        by_misses_(by_misses),
        words_(paths / 64 + 1),
        below_(below),
        poll_(poll),
        holders_(known.bits() * words_),
        alive_((MAX_MISSES + 1) * words_),
        cuts_(known.bits()),
        reached_(known.bits(), NONE),
        missed_(known.bits(), NONE) {
    for (std::size_t path = 0; path < paths; ++path) {
      const Word own = Word(1) << path % 64;
      alive_[path / 64] |= own;
      known.each_bit(path, [&](int level) { holders_[level * words_ + path / 64] |= own; });
    }
    for (std::size_t cut = paths; cut < known.size(); ++cut)
      for (int level : known.tops_of(cut)) cuts_[known.firsts[level]].push_back(cut);
    for (std::size_t level = 0; level < known.bits(); ++level) {
      // A component that has missed one level may go on to miss the next below it.
      const bool has_higher =
          level + 1 < known.bits() && known.firsts[level + 1] == known.firsts[level];
      const double given = by_misses && has_higher ? below[level + 1] : 1;
      likeliest_miss_ = std::max(likeliest_miss_, given > 0 ? below[level] / given : 1);
    }
  }

  Gaps find(double least_chance, std::size_t max_boxes) {
    least_chance_ = least_chance;
    max_boxes_ = max_boxes;
    split(1);
    return std::move(gaps_);
  }

 private:
  static constexpr int NONE = -1;
  static constexpr std::size_t MAX_MISSES = 64, CANDIDATES = 8;
  static constexpr double LEAST_CHANCE = 1e-300;

  void split(double chance) {
    const Word* alive = &alive_[misses_.size() * words_];
    std::vector<std::pair<int, int>> raised;
    for (int level : known_.tops_of(nearest_path(alive))) {
      const int component = known_.firsts[level];
      if (reached_[component] >= level) continue;
      const double floor = reached_[component] == NONE ? 0 : below_[reached_[component]];
      const double ceiling = missed_[component] == NONE ? 1 : below_[missed_[component]];
      const double least = by_misses_ ? 0 : floor;
      const double share = ceiling > least ? (below_[level] - least) / (ceiling - least) : 0;
      if (chance * share >= least_chance_ && gaps_.boxes < max_boxes_)
        miss(level, chance * share, alive);
      else
        pass_over(chance * share);
      if (!by_misses_) chance *= 1 - share;
      raised.push_back({component, std::exchange(reached_[component], level)});
    }
    for (auto [component, before] : raised) reached_[component] = before;
  }

  // Looks into the part of the box that misses this level.
  void miss(int level, double chance, const Word* alive) {
    poll_(words_);
    ++gaps_.boxes;
    const int before = std::exchange(missed_[known_.firsts[level]], level);
    misses_.push_back(level);
    Word* const left = &alive_[misses_.size() * words_];
    const bool is_last = chance * likeliest_miss_ < least_chance_ || misses_.size() == MAX_MISSES;
    Word any = 0;
    for (std::size_t w = 0; w < words_ && !(is_last && any); ++w) {
      left[w] = alive[w] & ~holders_[level * words_ + w];
      any |= left[w];
    }
    if (any && !is_last) split(chance);
    if (any && is_last) pass_over(chance * likeliest_miss_);
    if (!any && !is_cut(known_.firsts[level])) {
      gaps_.missed.add(span_of(misses_));
      gaps_.chances.push_back(chance);
    }
    misses_.pop_back();
    missed_[known_.firsts[level]] = before;
  }

  // A chance too small for a float must still show that something was passed over.
  void pass_over(double chance) {
    gaps_.passed_over = std::max({gaps_.passed_over, chance, LEAST_CHANCE});
  }

  // Of the first few paths that are left, the one with the fewest levels still to reach.
  std::size_t nearest_path(const Word* alive) const {
    std::pair<int, std::size_t> best{INT32_MAX, 0};
    std::size_t tried = 0;
    for (std::size_t w = 0; w < words_ && tried < CANDIDATES; ++w)
      for (Word rest = alive[w]; rest && tried < CANDIDATES; rest &= rest - 1) {
        const std::size_t path = 64 * w + lowest_bit(rest);
        int open = 0;
        for (int level : known_.tops_of(path)) open += reached_[known_.firsts[level]] < level;
        best = std::min(best, {open, path});
        ++tried;
      }
    return best.second;
  }

  // A path worked before the last miss, so only a cut through that component can hold.
  bool is_cut(int component) const {
    auto is_missed = [&](int level) {
      const int lowest = missed_[known_.firsts[level]];
      return lowest != NONE && lowest <= level;
    };
    return std::any_of(cuts_[component].begin(), cuts_[component].end(), [&](std::size_t cut) {
      const auto levels = known_.tops_of(cut);
      return std::all_of(levels.begin(), levels.end(), is_missed);
    });
  }

  const Family known_;
  const bool by_misses_;
  const std::size_t words_;
  const Span<double> below_;
  Poller& poll_;
  std::vector<Word> holders_;  // For each level, the paths that ask for it or for a higher one.
  std::vector<Word> alive_;    // After each miss, the paths that are left.
  // These three are by component, which is known by its first level.
  std::vector<std::vector<std::size_t>> cuts_;
  std::vector<int> reached_, missed_;
  std::vector<std::int32_t> misses_;
  double likeliest_miss_ = 0, least_chance_ = 0;
  std::size_t max_boxes_ = 0;
  Gaps gaps_;
};

Gaps likely_gaps(Family known, std::size_t paths, Span<double> below, double least_chance,
                 std::size_t max_boxes, bool by_misses, Poller& poll) {
  return GapSearch(known, paths, below, by_misses, poll).find(least_chance, max_boxes);
}

}  // namespace exactrel
