#include "outline.hpp"

#include "parts.hpp"
#include "scans.hpp"

namespace exactrel {
namespace {

Sets chosen(const Family& family, const std::vector<std::int64_t>& numbers) {
  Sets sets;
  for (auto set : numbers) sets.add(family.tops_of(set));
  return sets;
}

// Merges modules and drops sets that hold others, until neither finds more. Merging comes first,
// as it is the cheaper and often leaves little.
Sets reduced(Family family, Draft& draft, Poller& poll) {
  ModuleFinder finder(draft, poll);
  std::optional<Sets> latest;
  bool is_minimal = false;
  while (true) {
    std::optional<Sets> smaller = finder.merged(family);
    if (!smaller && !std::exchange(is_minimal, true)) {
      const auto kept = minimal_sets(family, poll);
      if (kept.size() < family.size()) smaller = chosen(family, kept);
    }
    if (!smaller) break;
    latest = std::move(smaller);
    family = draft.family_of(*latest);
  }
  if (latest) return std::move(*latest);
  return {{family.starts.begin(), family.starts.end()}, {family.tops.begin(), family.tops.end()}};
}

std::size_t count_expanded(const Sets& sets, const Draft& draft) {
  if (draft.gates.empty()) return sets.size();
  std::size_t total = 0;
  for (std::size_t set = 0; set < sets.size(); ++set) {
    std::size_t ways = 1;
    for (int top : sets.tops_of(set)) ways *= draft.ways[top];
    total += ways;
  }
  return total;
}

class Outliner {
 public:
  Outliner(Draft& draft, Poller& poll)
      : draft_(draft), splitter_(draft, poll), variable_of_(draft.firsts.size()) {}

  Outline outline(Sets sets) {
    outline_.minimal_sets = count_expanded(sets, draft_);
    parts_.push_back({std::move(sets)});
    for (std::size_t part = 0; part < parts_.size(); ++part) split(part);

    // The cores are numbered like gates, between the modules and the joins.
    outline_.modules = draft_.gates;
    for (Part& part : parts_)
      if (part.kind == Part::CORE) part.ref = draft_.add({});
    const std::size_t first_join = draft_.gates.size();
    for (std::size_t part = parts_.size(); part--;) join(parts_[part]);
    outline_.joins.assign(draft_.gates.begin() + first_join, draft_.gates.end());
    outline_.root = parts_[0].ref;
    return std::move(outline_);
  }

 private:
  // A part's value is `ref`, joined to the parts from `first` up to `past`, which come after it.
  struct Part {
    Sets sets;
    enum { PRODUCT, SUM, CORE } kind = PRODUCT;
    Ref ref = ALWAYS;
    std::size_t first = 0, past = 0;
  };

  void split(std::size_t number) {
    Sets sets = std::move(parts_[number].sets);
    Part part;
    std::vector<Sets> pieces;
    splitter_.count(sets);
    if (splitter_.used().empty()) {
      part.ref = sets.size() ? ALWAYS : NEVER;
    } else if (auto shared = splitter_.without_shared()) {
      part.ref = shared->first;
      if (sets.size() > 1) pieces.push_back(std::move(shared->second));
    } else if (pieces = splitter_.summands(); !pieces.empty()) {
      part.kind = Part::SUM;
      part.ref = NEVER;
    } else if (pieces = splitter_.factors(); pieces.empty()) {
      part.kind = Part::CORE;
      add_core(std::move(sets));
    }
    part.first = parts_.size();
    part.past = part.first + pieces.size();
    parts_[number] = std::move(part);
    for (Sets& piece : pieces) parts_.push_back({std::move(piece)});
  }

  // The core's bits become the next variables, in the order that they have.
  void add_core(Sets sets) {
    int next = 0;
    for (int top : splitter_.used()) {
      const int first = draft_.firsts[top];
      for (next = std::max(next, first); next <= top; ++next) {
        variable_of_[next] = outline_.variables.size();
        outline_.variables.push_back(draft_.refs[next]);
        outline_.firsts.push_back(variable_of_[first]);
      }
    }
    for (int& top : sets.tops) top = variable_of_[top];
    if (!outline_.sets.size())
      outline_.sets = std::move(sets);
    else
      for (std::size_t set = 0; set < sets.size(); ++set) outline_.sets.add(sets.tops_of(set));
    outline_.cores.push_back(
        {std::int64_t(outline_.sets.size()), std::int64_t(outline_.variables.size())});
  }

  void join(Part& part) {
    for (std::size_t piece = part.first; piece < part.past; ++piece) {
      const Ref own = parts_[piece].ref;
      part.ref = part.kind == Part::SUM ? draft_.either(own, part.ref) : draft_.both(part.ref, own);
    }
  }

  Draft& draft_;
  Splitter splitter_;
  std::vector<std::int32_t> variable_of_;
  std::vector<Part> parts_;
  Outline outline_;
};

}  // namespace

Outline outline_of(const Family& family, Poller& poll) {
  Draft draft(family.firsts);
  Sets sets = reduced(family, draft, poll);
  return Outliner(draft, poll).outline(std::move(sets));
}

}  // namespace exactrel
