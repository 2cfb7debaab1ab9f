// A form of a union, folded in an arithmetic from the chances of its bits.
#pragma once

#include <variant>

#include "arithmetic.hpp"
#include "boxes.hpp"
#include "folds.hpp"

namespace exactrel {

using Form = std::variant<CircuitFold, SignedSum, BoxSum>;

std::vector<Balls::Value> in_balls(const Form& form, Span<Balls::Value> bits, Poller& poll);
std::vector<Lanes::Value> in_lanes(const CircuitFold& form, Span<Lanes::Value> bits, Poller& poll);
std::vector<Residues::Value> in_residues(const Form& form, Span<Residues::Value> bits,
                                         Residues::Value moduli, Poller& poll);

}  // namespace exactrel
