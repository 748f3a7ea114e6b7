// The largest input that carom takes. docs/limits.md lists the same numbers.
#pragma once

#include <cstddef>

namespace carom::detail::limits {

inline constexpr std::size_t file_columns = 20'000;
inline constexpr std::size_t line_bytes = std::size_t{16} << 20;
inline constexpr std::size_t factor_levels = 2'000;
inline constexpr std::size_t nesting = 64;
inline constexpr std::size_t rows = 500'000'000;
inline constexpr std::size_t dense_dimension = 4'000;       // every sampler but local BPS
inline constexpr std::size_t sparse_dimension = 5'000'000;  // local BPS
inline constexpr std::size_t billiard_dimension = 8'000;
inline constexpr std::size_t billiard_walls = 16'000;
inline constexpr std::size_t polytope_variables = 30'000;  // and reactions, and metabolites
inline constexpr std::size_t basis_entries = 80'000'000;   // variables times dimensions
inline constexpr std::size_t model_bytes = std::size_t{256} << 20;
inline constexpr std::size_t model_nesting = 1'000;
inline constexpr std::size_t identifier_bytes = 1'000;
inline constexpr std::size_t stoichiometries = 500'000;
inline constexpr std::size_t mps_rows = 1'000'000;
inline constexpr std::size_t constraint_rows = 10'000'000;
inline constexpr std::size_t answers = 10'000;  // derived values, and predictions
inline constexpr std::size_t chains = std::size_t{1} << 28;
inline constexpr std::size_t threads = 4'096;
inline constexpr std::size_t draw_bytes = std::size_t{4} << 30;

}  // namespace carom::detail::limits
