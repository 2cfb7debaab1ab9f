// The numbers that a decomposition can be folded in. An arithmetic supplies a Value, `one`, `add`,
// `sub`, `mul`, and `mix(c, a, b)` = a + c (b - a). Value{} is zero.
#pragma once

#include <array>
#include <cmath>

#include "base.hpp"

namespace exactrel {

// Two doubles that sum to about 100 bits, and a radius that holds the true value.
// All are scaled by ONE, so that nothing underflows before the result itself does.
struct Balls {
  struct Value {
    double high, low, radius;
  };
  static constexpr double ONE = 0x1p500, ROUNDING = 0x1p-50, UNDERFLOW_LOSS = 0x1p-1000;

  Value one() const { return {ONE, 0, 0}; }

  // The high parts' rounding error is caught exactly, so only the low parts' adds to the radius.
  Value add(Value a, Value b) const {
    double high = a.high + b.high;
    double part = high - a.high;
    double error = (a.high - (high - part)) + (b.high - part);
    double lows = std::abs(error) + std::abs(a.low) + std::abs(b.low);
    return {high, error + (a.low + b.low), a.radius + b.radius + ROUNDING * lows};
  }

  Value sub(Value a, Value b) const { return add(a, {-b.high, -b.low, b.radius}); }

  Value mul(Value a, Value b) const {
    double high = a.high * b.high;
    double error = std::fma(a.high, b.high, -high);
    double left = a.high * b.low;
    double right = a.low * (b.high + b.low);
    double radius = (size(a) + a.radius) * b.radius + size(b) * a.radius +
                    ROUNDING * (std::abs(error) + std::abs(left) + std::abs(right));
    return {high / ONE, (error + (left + right)) / ONE, radius / ONE + UNDERFLOW_LOSS};
  }

  // The errors of a and b are mixed too, not added, or they would grow with every level.
  Value mix(Value c, Value a, Value b) const {
    Value start{a.high, a.low, 0};
    Value mixed = add(start, mul(c, sub({b.high, b.low, 0}, start)));
    double slack = std::abs(c.low) + c.radius;
    mixed.radius +=
        ((std::abs(ONE - c.high) + slack) * a.radius + (std::abs(c.high) + slack) * b.radius) / ONE;
    return mixed;
  }

 private:
  static double size(Value a) { return std::abs(a.high) + std::abs(a.low); }
};

// Integers modulo four odd moduli below 2^63 at once, in Montgomery's form.
struct Residues {
  using Value = std::array<Word, 4>;

  explicit Residues(Value moduli) : moduli_(moduli) {
    inverses_ = each([&](int i) {
      Word inverse = 1;
      for (int round = 0; round < 6; ++round) inverse *= 2 - moduli[i] * inverse;
      return inverse;
    });
    one_ = each([&](int i) { return -moduli[i] % moduli[i]; });  // 2^64
    factor_ = one_;
    for (int doubling = 0; doubling < 64; ++doubling) factor_ = add(factor_, factor_);
  }

  Value enter(Value a) const { return mul(a, factor_); }
  Value leave(Value a) const { return mul(a, {1, 1, 1, 1}); }
  Value one() const { return one_; }
  Value add(Value a, Value b) const {
    return each([&](int i) { return minus(a[i], moduli_[i] - b[i], i); });
  }
  Value sub(Value a, Value b) const {
    return each([&](int i) { return minus(a[i], b[i], i); });
  }
  Value mul(Value a, Value b) const {
    return each([&](int i) {
      Wide product = Wide(a[i]) * b[i];
      return minus(product >> 64, Wide(Word(product) * inverses_[i]) * moduli_[i] >> 64, i);
    });
  }
  Value mix(Value c, Value a, Value b) const { return add(a, mul(c, sub(b, a))); }

 private:
  template <class Lane>
  static Value each(Lane lane) {
    return {Word(lane(0)), Word(lane(1)), Word(lane(2)), Word(lane(3))};
  }
  Word minus(Word a, Word b, int i) const { return a - b + (moduli_[i] & -Word(a < b)); }
  Value moduli_, inverses_, one_;
  Value factor_;  // 2^128, which takes a number into Montgomery's form.
};

// Plain doubles, for eight scenarios at once.
struct Lanes {
  using Value = std::array<double, 8>;

  Value one() const { return {1, 1, 1, 1, 1, 1, 1, 1}; }
  Value add(Value a, Value b) const {
    return each([&](int i) { return a[i] + b[i]; });
  }
  Value sub(Value a, Value b) const {
    return each([&](int i) { return a[i] - b[i]; });
  }
  Value mul(Value a, Value b) const {
    return each([&](int i) { return a[i] * b[i]; });
  }
  Value mix(Value c, Value a, Value b) const { return add(a, mul(c, sub(b, a))); }

 private:
  template <class Lane>
  static Value each(Lane lane) {
    Value lanes;
    for (int i = 0; i < 8; ++i) lanes[i] = lane(i);
    return lanes;
  }
};

}  // namespace exactrel
