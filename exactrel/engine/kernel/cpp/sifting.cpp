#include "diagram.hpp"

namespace exactrel {
namespace {

// Seconds for a cell of a layer, on a typical core, and what a swap costs besides, in cells.
constexpr double PER_CELL = 2.5e-9;
constexpr std::size_t CELLS_PER_SWAP = 20;
// A component goes no further in one direction once that has added a tenth to the area.
constexpr std::size_t PATIENCE = 10;

}  // namespace

Sifter::Sifter(const Diagram& diagram)
    : poll_(diagram.poll_), reserved_(diagram.reserved_.budget()) {
  const Zdd& zdd = diagram.zdd_;
  std::vector<Zdd::Id> families{Zdd::NO_SETS, diagram.root_};
  std::vector<std::uint32_t> row_of(diagram.nodes_ + 2);
  for (std::size_t first = 0, past = 0; first < diagram.firsts_.size(); first = past) {
    while (past < diagram.firsts_.size() && diagram.firsts_[past] == int(first)) ++past;
    Layer layer{diagram.bit_at_[first], int(past - first + 1), {}};
    reserved_.add(4 * families.size() * layer.levels * sizeof(std::uint32_t));
    std::vector<Zdd::Id> below{Zdd::NO_SETS};
    for (Zdd::Id rest : families)
      for (std::size_t bit = first; bit <= past; ++bit) {
        poll_();
        const bool is_asked = bit < past && zdd[rest].bit == bit;
        const Zdd::Id stopping = is_asked ? zdd[rest].low : rest;
        rest = is_asked ? zdd[rest].high : Zdd::NO_SETS;
        if (stopping != Zdd::NO_SETS && !row_of[stopping]) {
          row_of[stopping] = below.size();
          below.push_back(stopping);
        }
        layer.rows.push_back(row_of[stopping]);
      }
    for (Zdd::Id id : below) row_of[id] = 0;
    families = std::move(below);
    area_ += layer.width();
    work_ += layer.rows.size();
    layers_.push_back(std::move(layer));
  }
}

void Sifter::sift(int component) {
  std::size_t at = 0;
  while (layers_[at].component != component) ++at;
  const std::size_t start = at;
  const std::size_t last = layers_.size() - 1;
  std::size_t best = at;
  std::size_t least = area_;
  auto move = [&](bool down) {
    swap(down ? at : at - 1);
    at = down ? at + 1 : at - 1;
    if (area_ >= least) return;
    least = area_;
    best = at;
  };
  const bool is_nearer_the_end = 2 * start > last;
  for (bool down : {is_nearer_the_end, !is_nearer_the_end})
    while (at != (down ? last : 0)) {
      move(down);
      const bool is_new_ground = down ? at > start : at < start;
      if (is_new_ground && area_ > least + least / PATIENCE) break;
    }
  while (at != best) move(best > at);
}

// Exchanges two neighbouring components. Only the layer between them changes its width.
void Sifter::swap(std::size_t upper) {
  Layer& first = layers_[upper];
  Layer& second = layers_[upper + 1];
  const std::size_t cells = first.rows.size() * second.levels;
  poll_(cells);
  work_ += cells + CELLS_PER_SWAP;
  reserved_.grow_to(4 * cells * sizeof(std::uint32_t));
  area_ -= second.width();
  if (first.levels == 2)
    exchange<2>(first, second);
  else
    exchange<0>(first, second);
  area_ += second.width();
}

// `Levels` is the number of the upper component's levels, or 0 for any number.
template <int Levels>
void Sifter::exchange(Layer& upper, Layer& lower) {
  const std::size_t own = Levels ? Levels : upper.levels;
  const std::size_t other = lower.levels;
  const std::size_t count = upper.rows.size() / own;
  const int shift = 63 - highest_bit(2 * count * other);
  const std::size_t last_slot = ~Word(0) >> shift;
  slots_.assign(last_slot + 1, 0);
  upper_rows_.resize(count * other);
  lower_rows_.resize((count * other + 2) * own);
  std::uint32_t* const made = lower_rows_.data();
  std::fill_n(made, own, 0);
  std::uint32_t distinct = 1;
  for (std::size_t row = 0; row < count; ++row)
    for (std::size_t level = 0; level < other; ++level) {
      std::uint32_t* const draft = made + distinct * own;
      Word hash = 0;
      std::uint32_t any = 0;
      for (std::size_t i = 0; i < own; ++i) {
        draft[i] = lower.rows[upper.rows[row * own + i] * other + level];
        hash = (hash + draft[i]) * 0x9e3779b97f4a7c15;
        any |= draft[i];
      }
      std::uint32_t found = 0;
      for (std::size_t at = hash >> shift; any && !found; at = (at + 1) & last_slot) {
        if (!slots_[at]) slots_[at] = distinct++;
        std::uint32_t differs = 0;
        for (std::size_t i = 0; i < own; ++i) differs |= made[slots_[at] * own + i] ^ draft[i];
        if (!differs) found = slots_[at];
      }
      upper_rows_[row * other + level] = found;
    }
  upper.rows.swap(upper_rows_);
  lower.rows.assign(made, made + distinct * own);
  std::swap(upper.component, lower.component);
  std::swap(upper.levels, lower.levels);
}

std::vector<std::int32_t> Sifter::order() const {
  std::vector<std::int32_t> components;
  for (const Layer& layer : layers_) components.push_back(layer.component);
  return components;
}

double Sifter::effort() const { return PER_CELL * work_; }

}  // namespace exactrel
