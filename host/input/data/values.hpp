// The values of a model's numeric variables in the rows of a table.
#pragma once

#include <string>
#include <vector>

#include "input/data/table.hpp"
#include "input/formula/terms.hpp"

namespace carom::detail {

/// Throws, with the line, if a value is not finite.
std::vector<double> finite_values(const ModelVariable& variable, const Table& table);

/// A column for each degree of a variable that is poly().
std::vector<std::vector<double>> polynomial_values(const ModelVariable& variable, const Table& table);

/// Points out text in a comparison, such as I(g == "a"), that no row has.
void warn_of_absent_texts(const ModelTerms& model, Table& table, std::vector<std::string>& warnings);

}  // namespace carom::detail
