#include "evaluation.hpp"

#include "simd.hpp"

namespace exactrel {
namespace {

template <class A, class V>
std::vector<V> fold(const Form& form, const A& math, Span<V> bits, Poller& poll) {
  auto fold_one = [&](const auto& own) {
    return with_best_instructions([&](auto) { return own(math, bits, poll); });
  };
  return std::visit(fold_one, form);
}

}  // namespace

std::vector<Balls::Value> in_balls(const Form& form, Span<Balls::Value> bits, Poller& poll) {
  return fold(form, Balls{}, bits, poll);
}

std::vector<Lanes::Value> in_lanes(const CircuitFold& form, Span<Lanes::Value> bits, Poller& poll) {
  return with_best_instructions([&](auto) { return form(Lanes{}, bits, poll); });
}

std::vector<Residues::Value> in_residues(const Form& form, Span<Residues::Value> bits,
                                         Residues::Value moduli, Poller& poll) {
  const Residues math(moduli);
  std::vector<Residues::Value> entered;
  for (const auto& bit : bits) entered.push_back(math.enter(bit));
  auto results = fold(form, math, span_of(entered), poll);
  for (auto& result : results) result = math.leave(result);
  return results;
}

}  // namespace exactrel
