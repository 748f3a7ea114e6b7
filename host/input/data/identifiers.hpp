// Spots columns that label rows and do not describe them.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "input/formula/terms.hpp"

namespace carom::detail {

/// For a column of numbers that `.` brought into the model.
void warn_if_identifier(const std::string& column, std::span<const double> values,
                        std::vector<std::string>& warnings);

/// Throws if a factor has one level. Unless the user has declared it a factor, also throws if it has a level
/// for each row, and warns if its levels look like IDs or quantities.
void check_factor(const ModelVariable& variable, std::span<const std::string> levels, std::size_t rows,
                  bool is_declared, std::vector<std::string>& warnings);

}  // namespace carom::detail
