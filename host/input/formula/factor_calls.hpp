// The functions that make a column a factor, as formulas, constraints and options spell them.
#pragma once

#include <string_view>

namespace carom::detail {

/// factor, C, relevel and their like.
bool makes_factor(std::string_view function);

/// The column in the spelling of a factor such as relevel(factor(a), ref = "x"). Other text stays as it is.
std::string_view factor_column(std::string_view term);

}  // namespace carom::detail
