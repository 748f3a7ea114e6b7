// Numbers of about 32 digits that know whether they are exactly zero.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

namespace carom::detail {

/// Whether `number` seems to come from a computation, as 1/3 does, and not to be meant to its last digit.
bool looks_rounded(double number);

/// A rational number, computed four ways at once:
///   - as the sum of two doubles, which gives its size and sign;
///   - exactly, modulo a prime of 61 bits, which tells zero from tiny at any scale;
///   - with a random rounding error in each operation, which tells when the sign is lost;
///   - with a few random changes to the inputs that look rounded, which tell when it is only their rounding.
/// A sum that is zero, or only the inputs' rounding, is set to zero.
class Precise {
 public:
  Precise() = default;
  /// The shortest decimal that gives the finite `number`, so that 0.1 + 0.2 is 0.3.
  static Precise exactly(double number);
  /// The same, but blurred if the number looks rounded.
  static Precise as_written(double number);

  double value() const { return high_; }
  bool is_zero() const { return residue_ == 0; }
  /// Whether the number is not zero, and its leading digits are right.
  bool is_sure() const { return std::abs(high_) > 0x1p16 * std::abs(error_) && std::isfinite(high_); }
  /// How far the rounding of the inputs may have moved the number.
  double blur() const { return std::max({std::abs(blurs_[0]), std::abs(blurs_[1]), std::abs(blurs_[2])}); }

  /// About how far the arithmetic has.
  double error() const { return std::abs(error_); }

  Precise inverse() const;

  Precise without_blur() const {
    Precise result = *this;
    result.blurs_ = {};
    return result;
  }

  Precise operator-() const {
    Precise result = *this;
    for (double* part : {&result.high_, &result.low_, &result.error_}) *part = -*part;
    for (double& part : result.blurs_) part = -part;
    result.residue_ = reduced(prime - residue_);
    return result;
  }

  friend Precise operator+(const Precise& a, const Precise& b) {
    if (a.is_zero() || b.is_zero()) return a.is_zero() ? b : a;
    Precise sum;
    sum.residue_ = reduced(a.residue_ + b.residue_);
    if (sum.is_zero()) return sum;
    sum.set(a.high_, b.high_);
    sum.set(sum.high_, sum.low_ + (a.low_ + b.low_));
    sum.error_ = a.error_ + b.error_ + sum.rounding() * (std::abs(a.high_) + std::abs(b.high_));
    for (std::size_t k = 0; k < sum.blurs_.size(); ++k) sum.blurs_[k] = a.blurs_[k] + b.blurs_[k];
    // A blur near the error is itself an error.
    return sum.blur() > std::max(std::abs(sum.high_), 0x1p24 * std::abs(sum.error_)) ? Precise() : sum;
  }

  friend Precise operator-(const Precise& a, const Precise& b) { return a + -b; }

  friend Precise operator*(const Precise& a, const Precise& b) {
    Precise product;
    product.residue_ = times(a.residue_, b.residue_);
    if (product.is_zero()) return product;
    const double high = a.high_ * b.high_;
    product.set(high, std::fma(a.high_, b.high_, -high) + (a.high_ * b.low_ + a.low_ * b.high_));
    product.error_ = a.error_ * b.high_ + (a.high_ + a.error_) * b.error_ + product.rounding() * high;
    for (std::size_t k = 0; k < product.blurs_.size(); ++k)
      product.blurs_[k] = a.blurs_[k] * b.high_ + a.high_ * b.blurs_[k];
    return product;
  }

 private:
  static constexpr std::uint64_t prime = (std::uint64_t{1} << 61) - 1;

  static std::uint64_t reduced(std::uint64_t sum) { return sum >= prime ? sum - prime : sum; }

  static std::uint64_t times(std::uint64_t a, std::uint64_t b) {
    const __uint128_t product = static_cast<__uint128_t>(a) * b;
    return reduced((static_cast<std::uint64_t>(product) & prime) + static_cast<std::uint64_t>(product >> 61));
  }

  static Precise whole(std::uint64_t number);
  static const Precise& power_of_ten(int exponent);

  // Knuth's sum without error.
  void set(double a, double b) {
    high_ = a + b;
    const double from_b = high_ - a;
    low_ = (a - (high_ - from_b)) + (b - from_b);
  }

  // A relative error of up to 2^-104. The residue serves as the random number.
  double rounding() const {
    return 0x1p-167 * static_cast<double>(static_cast<std::int64_t>(residue_ * 0x9e3779b97f4a7c15));
  }

  double high_ = 0, low_ = 0;
  std::uint64_t residue_ = 0;
  double error_ = 0;
  std::array<double, 3> blurs_{};
};

}  // namespace carom::detail
