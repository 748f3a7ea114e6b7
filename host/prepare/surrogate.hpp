// The normal law that tested legs fly under.
#pragma once

#include "prepare/harmonic.hpp"

namespace carom::detail {

/// Gives the law the energy's slope and curvature, averaged over `points`, and widens it where `samples` show
/// the posterior to be far wider. Both are columns in the fit's frame, and `independent` is about how many of
/// the samples are. The frame and the starts move to the new law. Returns the most that any sd changed, as a
/// ratio.
double refit(HarmonicFit& fit, Energy& energy, const std::vector<Constraint>& walls, const MatrixXd& points,
             const MatrixXd& samples, double independent);

/// Whether the posterior reaches so much further than the law, along some variable, that a chain out there
/// would refuse nearly every leg without kicks. A pilot is too short to go there.
bool has_heavy_tail(const HarmonicFit& fit, Energy& energy, const std::vector<Constraint>& walls);

}  // namespace carom::detail
