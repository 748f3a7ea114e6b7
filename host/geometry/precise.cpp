// From doubles to the decimals that were written.
#include "geometry/precise.hpp"

#include <charconv>
#include <random>
#include <vector>

#include "geometry/rows.hpp"

namespace carom::detail {
namespace {

constexpr int largest_exponent = 300;
constexpr std::uint64_t least_long_number = 1'000'000'000'000;  // Of 13 digits.

// digits * 10^exponent, with no trailing zero in `digits`.
struct Decimal {
  std::uint64_t digits = 0;
  int exponent = 0;
};

Decimal shortest_decimal(double number) {
  std::array<char, 32> text{};
  const char* end =
      std::to_chars(text.data(), text.data() + text.size(), std::abs(number), std::chars_format::scientific)
          .ptr;
  Decimal decimal;
  const char* next = text.data();
  int count = 0;
  for (; *next != 'e'; ++next) {
    if (*next == '.') continue;
    decimal.digits = 10 * decimal.digits + static_cast<std::uint64_t>(*next - '0');
    ++count;
  }
  std::from_chars(next + (next[1] == '+' ? 2 : 1), end, decimal.exponent);
  decimal.exponent -= count - 1;
  return decimal;
}

}  // namespace

bool looks_rounded(double number) {
  if (!std::isfinite(number)) return false;
  const std::uint64_t digits = shortest_decimal(number).digits;
  if (digits < least_long_number) return false;
  // 1.000000000000001 and 0.99999999999995 are typed, unless their last digit is within a few roundings.
  const std::uint64_t tail = digits % 100'000'000, last = std::min(tail, 100'000'000 - tail);
  const std::uint64_t longest_last = digits < 1000 * least_long_number ? 9999 : 9;
  return last > longest_last || static_cast<double>(last) < 0x1p-50 * static_cast<double>(digits);
}

Precise Precise::whole(std::uint64_t number) {
  Precise result;
  result.set(static_cast<double>(number & ~std::uint64_t{0xffff}), static_cast<double>(number & 0xffff));
  result.residue_ = number;
  return result;
}

const Precise& Precise::power_of_ten(int exponent) {
  static const std::vector<Precise> powers = [] {
    std::vector<Precise> table(2 * largest_exponent + 1, whole(1));
    for (std::size_t k = 1; k <= largest_exponent; ++k) {
      table[largest_exponent + k] = table[largest_exponent + k - 1] * whole(10);
      table[largest_exponent - k] = table[largest_exponent + k].inverse();
    }
    return table;
  }();
  return powers[largest_exponent + exponent];
}

Precise Precise::exactly(double number) {
  const auto [digits, exponent] = shortest_decimal(number);
  const int first = std::clamp(exponent, -largest_exponent, largest_exponent);
  Precise result = whole(digits) * power_of_ten(first);
  if (first != exponent) result = result * power_of_ten(exponent - first);
  // The value is the very double that was given, even at the ends of their range.
  result.low_ = std::isfinite(result.high_) ? result.high_ - std::abs(number) + result.low_ : 0;
  result.high_ = std::abs(number);
  return number < 0 ? -result : result;
}

Precise Precise::as_written(double number) {
  Precise result = exactly(number);
  if (!looks_rounded(number)) return result;
  // Equal numbers were rounded alike, so the changes depend on the digits alone.
  std::linear_congruential_engine<std::uint64_t, 6364136223846793005, 1442695040888963407, 0> engine(
      shortest_decimal(number).digits);
  for (double& blur : result.blurs_) {
    const double share = 0x1p-63 * static_cast<double>(static_cast<std::int64_t>(engine()));
    blur = (share + std::copysign(1.0, share)) * flatness * number;
  }
  return result;
}

Precise Precise::inverse() const {
  Precise result;
  const double first = 1 / high_;
  result.set(first, -(std::fma(high_, first, -1) + low_ * first) * first);
  result.residue_ = 1;
  std::uint64_t square = residue_;  // By Fermat's little theorem.
  for (std::uint64_t exponent = prime - 2; exponent > 0; exponent /= 2, square = times(square, square))
    if (exponent % 2 == 1) result.residue_ = times(result.residue_, square);
  result.error_ = (result.rounding() - error_ * first) * first;
  for (std::size_t k = 0; k < blurs_.size(); ++k) result.blurs_[k] = -blurs_[k] * first * first;
  return result;
}

}  // namespace carom::detail
