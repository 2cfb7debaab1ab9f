// A family as ANDs and ORs around the cores that only a method can take apart.
// engine/outline.py describes the result. Twin: python/outline.py.
#pragma once

#include "base.hpp"

namespace exactrel {

// Core c has the sets and the variables from cores[c] up to cores[c + 1].
struct CoreStart {
  std::int64_t set, variable;
};

struct Outline {
  Sets sets;
  std::vector<std::int32_t> firsts;
  std::vector<Ref> variables;
  std::vector<CoreStart> cores{{0, 0}};
  std::vector<Gate> modules, joins;
  Ref root = NEVER;
  std::size_t minimal_sets = 0;
};

// The same, in arrays that Python holds.
struct OutlineView {
  std::size_t bits;
  Family family;
  Span<Ref> variables;
  Span<CoreStart> cores;
  Span<Gate> modules, joins;
  Ref root;
};

Outline outline_of(const Family& family, Poller& poll);

}  // namespace exactrel
