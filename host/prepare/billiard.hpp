// Set-up for the billiard: a rounding, its tables, and the chains' starts.
#pragma once

#include "prepare/frame.hpp"
#include "prepare/linear_forms.hpp"
#include "prepare/prepared.hpp"

namespace carom::detail {

/// Why the billiard cannot take the region; empty if it can.
std::string why_no_billiard(const Region& region, const LinearForms& forms);

/// None if no rounding is found.
std::optional<Frame> find_rounding(const Region& region, const LinearForms& forms,
                                   const PilotSettings& settings);

/// Fills in the model, and of the info its shape, centre, scale, costs and forecasts.
Prepared make_billiard_model(const Region& region, const LinearForms& forms, const Frame& frame,
                             int float_bits, const SetupSettings& settings);

/// Lets group_count chains fly from the centre, and returns where they end, as columns.
MatrixXd spread_from_centre(const Prepared& prepared, const PilotSettings& settings);

/// As ModelInfo::frame, which checkpoints store.
std::vector<double> pack_rounding(const Frame& frame, std::span<const double> starts);
std::pair<Frame, MatrixXd> unpack_rounding(std::span<const double> numbers, const Region& region);

}  // namespace carom::detail
