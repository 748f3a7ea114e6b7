// Gives more speed to the variables that mix slowly, since the slowest one decides how long a run takes.
#pragma once

#include "prepare/algebra.hpp"

namespace carom::detail {

/// The covariance that velocities should have, in whitened coordinates z. `samples` has a row for each z, and
/// `basis` one for each variable.
MatrixXd velocity_covariance(const MatrixXd& samples, const MatrixXd& basis);

}  // namespace carom::detail
