// Checks of matrices that a program hands over.
#pragma once

#include "carom/memory.hpp"

namespace carom::detail {

/// Throws InputError, with the matrix's `name`, if an entry lies outside it or is not finite.
void check_entries(const SparseMatrix& matrix, const std::string& name);

}  // namespace carom::detail
