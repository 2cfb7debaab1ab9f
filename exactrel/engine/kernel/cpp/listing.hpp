// What every listing of vectors shares. Twin: python/listing.py.
#pragma once

#include "base.hpp"

namespace exactrel {

inline std::size_t checked_sum(std::size_t a, std::size_t b) {
  if (a + b > INT64_MAX) throw std::overflow_error("too many to count");
  return a + b;
}

// Components and their ranks. The arrays run on past `size`, so that copies can go in whole chunks.
class Entries {
 public:
  // A vector of these grows without being filled with zeros.
  struct Number {
    Number() {}
    std::int32_t value;
  };

  std::vector<Number> components, ranks;
  std::size_t size = 0;

  void add(int component, int rank) {
    make_room(1);
    components[size].value = component;
    ranks[size].value = rank;
    ++size;
  }

  // `from` may be these entries themselves.
  void append(const Entries& from, std::size_t first, std::size_t count) {
    make_room(count);
    copy(from.components.data() + first, components.data() + size, count);
    copy(from.ranks.data() + first, ranks.data() + size, count);
    size += count;
  }

  void make_room(std::size_t more) {
    if (size + more + CHUNK <= ranks.size()) return;
    components.resize(std::max(size + more + CHUNK, 2 * ranks.size()));
    ranks.resize(components.size());
  }

 private:
  static constexpr std::size_t CHUNK = 16;
  using Chunk = std::array<std::int32_t, CHUNK>;

  static void copy(const Number* from, Number* to, std::size_t count) {
    for (std::size_t i = 0; i < count; i += CHUNK) put(to + i, load<Chunk>(from + i));
  }
};

// See model/sparse.py.
struct Vectors : Entries {
  std::vector<std::int64_t> starts{0};
};

class Listing {
 public:
  explicit Listing(Poller poll) : poll_(std::move(poll)) {}
  Listing(const Listing&) = delete;
  virtual ~Listing() = default;

  // Goes on until it has found `most` in all, or its effort has reached `until`. A block of long
  // vectors ends sooner.
  Vectors more(std::size_t most, double until, bool keeps);

  bool is_finished = false;
  std::size_t count = 0;
  double effort = 0;

 protected:
  // Does a little work, which keeps one vector at most. False once nothing is left.
  virtual bool step() = 0;

  // `write(vectors)` adds the entries of the vector that was found.
  template <class Write>
  void emit(Write write) {
    ++count;
    if (!keeps_) return;
    write(found_);
    found_.starts.push_back(found_.size);
  }

  Poller poll_;
  bool keeps_ = true;

 private:
  static constexpr std::size_t MOST_ENTRIES = 1 << 19;

  Vectors found_;
};

}  // namespace exactrel
