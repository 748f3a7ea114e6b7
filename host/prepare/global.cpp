// Set-up for BPS and Zig-Zag: from a problem to a frozen frame, its tables and the chains' starts.
#include <fmt/format.h>

#include <cmath>

#include "carom/error.hpp"
#include "geometry/repair.hpp"
#include "geometry/thin.hpp"
#include "input/messages.hpp"
#include "prepare/centre.hpp"
#include "prepare/pilot.hpp"

namespace carom::detail {
namespace {

/// A frame and the superchains' starts in it.
struct Layout {
  Frame frame;
  MatrixXd starts;
  double refresh_rate = 0;
  Gradient gradient = Gradient::automatic;
};

/// The order of a layout's numbers in Setting::frame, which checkpoints store: it must not change.
template <class Visit>
void each_number(Layout& layout, Visit visit) {
  Frame& frame = layout.frame;
  for (double* number : {&layout.refresh_rate, &frame.sigma, &frame.data.value}) visit(*number);
  for (VectorXd* vector : {&frame.centre, &frame.data.slope})
    std::ranges::for_each(vector->data(), vector->data() + vector->size(), visit);
  for (MatrixXd* matrix : {&frame.basis, &frame.data.hessian, &layout.starts})
    std::ranges::for_each(matrix->data(), matrix->data() + matrix->size(), visit);
}

std::vector<double> pack(Layout& layout) {
  std::vector<double> numbers = {static_cast<double>(layout.gradient)};
  each_number(layout, [&](double number) { numbers.push_back(number); });
  return numbers;
}

Layout unpack(const std::vector<double>& numbers, const Region& region) {
  const Index dimension = std::max<Index>(region.basis.cols(), 1);
  Layout layout{{region.interior, MatrixXd(region.interior.size(), dimension), Expansion::zero(dimension)},
                MatrixXd(dimension, group_count),
                0,
                static_cast<Gradient>(numbers.front())};
  std::size_t next = 1;
  each_number(layout, [&](double& number) { number = numbers[next++ % numbers.size()]; });
  if (next != numbers.size()) throw InputError("the checkpoint's coordinates do not fit this problem");
  return layout;
}

/// The user's own axes, with one scale for all, so that a unit of time still crosses about one sd.
void unwhiten(Layout& layout, const Region& region) {
  const MatrixXd inverse_root = whitener(gram(region.basis));
  const MatrixXd shape =
      product(inverse_root, product(product(region.basis, inverse_root).transpose(), layout.frame.basis));
  const VectorXd variances = spectrum(gram(shape)).values;
  if (!(variances.minCoeff() > 1e-12 * variances.maxCoeff()))
    throw InputError(
        "the posterior is over a million times longer than it is wide, which no chain can cross without "
        "preconditioning; leave out --precondition none");
  const double scale = std::sqrt(variances.mean());
  layout.frame.basis = scale * region.basis;
  layout.starts = product(shape, layout.starts) / scale;
}

Layout find_layout(Energy& energy, const Region& region, const Options& options, std::uint64_t& evaluations) {
  Layout layout{find_centre(energy, region)};
  Frame& frame = layout.frame;
  layout.starts = round_frame(frame, energy, region.walls, options, evaluations);
  layout.refresh_rate = energy.is_linear_regression() ? 1 : usual_refresh_rate;  // Sigma moves only then.
  layout.gradient = options.gradient;
  const bool whitens = options.precondition || region.basis.cols() == 0;
  if (!whitens) unwhiten(layout, region);
  energy.expand(frame);
  if (const MatrixXd hessian = energy.is_linear_regression() ? frame.data.hessian : frame.total().hessian;
      whitens && !hessian.isZero(0)) {
    const MatrixXd rotation = spectrum(hessian).vectors;
    frame.move(VectorXd::Zero(frame.dimension()), rotation);
    layout.starts = product(rotation.transpose(), layout.starts);
  }
  // Starts lie wider apart than the posterior, as far as the walls allow. In many dimensions its radius
  // hardly varies, so a little is enough.
  const double widening = 1 + 2 / (3 + static_cast<double>(frame.dimension()));
  const Walls walls(region.walls, frame);
  for (Index k = 0; k < layout.starts.cols(); ++k)
    layout.starts.col(k) *= std::min(widening, 0.999 * walls.room(layout.starts.col(k)));
  return layout;
}

/// Names the constraints that the unconstrained estimate, by one Newton step, breaks by over three standard
/// errors.
std::vector<std::string> contested_constraints(const std::vector<Constraint>& constraints,
                                               const Frame& frame) {
  const Expansion total = frame.total();
  const auto lower = cholesky(total.hessian);
  if (!lower || constraints.empty()) return {};
  const Walls walls(constraints, frame);
  const MatrixXd inverse_root = invert_lower(*lower);
  const MatrixXd normals = product(walls.normals, inverse_root.transpose());
  const VectorXd estimates = -product(normals, product(inverse_root, total.slope));
  std::vector<std::string> warnings;
  for (Index row = 0; row < walls.count() && warnings.size() < 10; ++row) {
    const double excess = std::max(walls.lower[row] - estimates[row], estimates[row] - walls.upper[row]) /
                          normals.row(row).norm();
    const std::string quoted = in_quotes(constraints[row].text);
    if (!(excess > 3) || (!warnings.empty() && warnings.back().find(quoted) != std::string::npos)) continue;
    warnings.push_back(
        fmt::format("the data fight the constraint {}: without constraints, the estimate lies about {:.0f} "
                    "standard errors "
                    "outside it. Check its sign and units, and the model",
                    quoted, excess));
  }
  return warnings;
}

}  // namespace

Prepared prepare_global(const Problem& problem, const Options& options, const std::vector<double>& frame) {
  const Kernels kernels = choose_kernels(options);
  Energy energy(problem, options.threads);
  if (energy.is_linear_regression() && options.refresh_rate == 0)
    throw InputError("the Gaussian family draws sigma at refreshments, so --refresh-rate must be above 0");
  begin_step("examining the constraints");
  const Region region = find_region(problem);
  begin_step("checking that the posterior exists");
  if (frame.empty()) require_posterior(problem, region, options.threads);

  std::uint64_t evaluations = 0;
  Layout layout = frame.empty() ? find_layout(energy, region, options, evaluations) : unpack(frame, region);
  begin_step("making the tables");
  energy.expand_fixed(layout.frame);
  const int least_bits = bits_to_resolve(region, layout.frame.centre, layout.frame.basis);
  const int float_bits = options.float_bits != 0 ? options.float_bits
                         : options.precondition  ? least_bits
                                                 : 64;
  Prepared prepared =
      make_global_model(energy, region.walls, layout.frame,
                        {kernels, layout.gradient, float_bits, options.covariance, false, options.threads});

  Setting& setting = prepared.setting;
  setting.names = problem.names;
  setting.reported = problem.names.size();
  if (energy.is_linear_regression()) setting.names.emplace_back("sigma");
  setting.starts.assign(layout.starts.data(), layout.starts.data() + layout.starts.size());
  setting.refresh_rate = options.refresh_rate.value_or(layout.refresh_rate);
  setting.float_bits = float_bits;
  setting.repair = DrawRepair(problem, setting.centre, setting.scale, region.dependents);
  if (const Regression* data = energy.regression()) {
    setting.rows = data->response.size();
    setting.warnings = contested_constraints(region.walls, layout.frame);
    // With a flat prior, the tails are those of Student's law with rows - 1 - dimension degrees of freedom.
    if (energy.is_linear_regression() && setting.rows <= static_cast<std::size_t>(region.basis.cols()) + 5)
      setting.warnings.emplace_back(
          "there are so few rows that the posterior has heavy tails, and its means and sds may not exist; "
          "rely on the quantiles, or use fewer coefficients");
  }
  setting.evaluations = evaluations + energy.evaluations() + (energy.is_quadratic() ? 0 : setting.rows);
  layout.gradient = setting.gradient;
  setting.frame = pack(layout);
  return prepared;
}

}  // namespace carom::detail
