// Numbers as people read them.
#pragma once

#include <string>

namespace carom::detail::output {

/// The power of ten of the first digit of a finite, non-zero number: -2 for 0.034.
int leading_place(double value);

/// `value` with its digits down to 10^place, in scientific notation if it is very large or small.
std::string to_place(double value, int place);

/// Rounded to a whole number, with commas between thousands.
std::string whole(double value);

/// "0.42 s", "17 s", "3 min 05 s", "2 h 10 min".
std::string duration(double seconds);

}  // namespace carom::detail::output
