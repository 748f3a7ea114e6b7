// All that set-up settles for BPS and Zig-Zag. A checkpoint stores it, so that a run carries on in the same
// frame.
#pragma once

#include "geometry/region.hpp"
#include "prepare/energy.hpp"
#include "prepare/prepared.hpp"

namespace carom::detail {

struct Tuning {
  Frame frame;
  MatrixXd starts;  ///< A column for each superchain.
  double refresh_rate = 0;
  Gradient gradient = Gradient::automatic;
};

/// Adds the rows that its pilot reads to `evaluations`.
Tuning find_tuning(Energy& energy, const Region& region, Frame centre, const SetupSettings& settings,
                   std::uint64_t& evaluations);

/// For ModelInfo::frame. The frame's fixed expansion is left out.
std::vector<double> pack_tuning(Tuning tuning);
Tuning unpack_tuning(const std::vector<double>& numbers, const Region& region);

}  // namespace carom::detail
