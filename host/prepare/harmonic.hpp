// Set-up for the harmonic sampler: a normal law to fly under, and how to fly.
#pragma once

#include <optional>

#include "geometry/region.hpp"
#include "prepare/forecast.hpp"
#include "prepare/hop_plan.hpp"
#include "prepare/prepared.hpp"

namespace carom::detail {

/// All that its set-up settles. A checkpoint stores it, so that a run carries on in the same frame.
struct HarmonicFit {
  Frame frame;      ///< The law is standard normal in it. Its centre may be outside the walls.
  VectorXd inside;  ///< A z near the posterior's mean.
  MatrixXd starts;  ///< A column for each chain of the pilot.
  LegPlan plan;     ///< With no legs, the law is the target itself, and a flight needs no test.
  double time_per_ess = 1;
  double reflections = 0;  ///< In a unit of time.
  double energy_size = 0;  ///< Of the terms that a test adds up, which sets its rounding.
  /// Of an exact flow: the most sds that a variable lies from the law's centre. Its variance cancels by the
  /// square of that.
  double remoteness = 0;
  HopPlan hopping;
  std::string modes;  ///< In words, if there are several. A checkpoint keeps the warning instead.

  bool is_exact() const { return plan.legs == 0; }
  int least_float_bits() const;
};

/// For a normal law. `centre`, if any, is a good point to start from. Empty if the chains would meet so many
/// walls that BPS or tested legs do better, or lie too far out for their arithmetic.
std::optional<HarmonicFit> fit_exact_flow(Energy& energy, const Region& region,
                                          const std::optional<Frame>& centre, const SetupSettings& settings);

/// For any target. Empty if an effective sample would cost more than `most_cost`. Adds the rows that its
/// pilot reads to `evaluations`. A posterior that needs hops also `needs_kicks`. The pilot's
/// chains take the columns of `starts` in turn, or else begin at the centre.
std::optional<HarmonicFit> fit_legs(Energy& energy, const Region& region, Frame centre, double most_cost,
                                    const PilotSettings& settings, std::uint64_t& evaluations,
                                    bool needs_kicks = false, const MatrixXd& starts = {});

/// Fills in the model, and of the info its shape, centre, scale and costs.
Prepared make_harmonic_model(const Energy& energy, const std::vector<Constraint>& walls,
                             const HarmonicFit& fit, int float_bits, bool covariance, int threads);

/// For ModelInfo::frame. The frame's expansions are left out.
std::vector<double> pack_fit(HarmonicFit fit);
HarmonicFit unpack_fit(const std::vector<double>& numbers, const Region& region);

}  // namespace carom::detail
