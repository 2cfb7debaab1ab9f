#include "sweep_specs.hpp"

#include "cut_values.hpp"
#include "partitions.hpp"
#include "reachability.hpp"

namespace exactrel {

std::unique_ptr<SweepSpec> connectivity(Span<std::uint32_t> numbers) {
  const Span<Move> moves{reinterpret_cast<const Move*>(numbers.data),
                         numbers.size * sizeof(std::uint32_t) / sizeof(Move)};
  std::uint32_t slots = 0;
  bool is_two_way = true;
  for (const Move& move : moves) {
    slots |= move.entering;
    is_two_way &= move.is_two_way;
  }
  if (is_two_way && slots < 1 << 16) return std::make_unique<Partitions<1>>(moves);
  if (is_two_way) return std::make_unique<Partitions<2>>(moves);
  if (slots < 1 << 15) return std::make_unique<Reachability<std::uint16_t>>(moves);
  return std::make_unique<Reachability<std::uint32_t>>(moves);
}

std::unique_ptr<SweepSpec> cut_values(const CutProblem& problem, MemoryBudget& budget,
                                      Poller& poll) {
  if (problem.most <= INT8_MAX)
    return std::make_unique<CutValues<std::uint8_t>>(problem, budget, poll);
  if (problem.most <= INT16_MAX)
    return std::make_unique<CutValues<std::uint16_t>>(problem, budget, poll);
  return std::make_unique<CutValues<Word>>(problem, budget, poll);
}

std::unique_ptr<SweepSpec> with_strikes(std::unique_ptr<SweepSpec> inner, Span<Strike> strikes) {
  if (!strikes.size) return inner;
  return std::make_unique<WithStrikes>(std::move(inner), strikes);
}

}  // namespace exactrel
