// A pass over the rows for a team of chains: one matrix product, fused with the family's function.
#pragma once

#include "carom/detail/target/leg_model.hpp"

namespace carom::detail {

/// The chains lie across the SIMD lanes, so no chain's bits depend on the others.
inline constexpr int team_size = 16;

/// How many numbers a team's gradient needs room for.
constexpr std::size_t team_gradient_size(int dimension) {
  return static_cast<std::size_t>(dimension + PassTable<float>::row_multiple) * team_size;
}

/// `z` and `gradient` are aligned to 64 bytes, and hold a coordinate for all the team's chains, then the
/// next. `gradient` may be null.
void pass_rows(const PassTable<float>& rows, const float* z, double* energies, float* gradient);
void pass_rows(const PassTable<double>& rows, const double* z, double* energies, double* gradient);

}  // namespace carom::detail
