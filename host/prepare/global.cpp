// Set-up for BPS and Zig-Zag: from a problem to a frozen frame, its tables and the chains' starts.
#include <fmt/format.h>

#include <cmath>

#include "carom/error.hpp"
#include "geometry/repair.hpp"
#include "geometry/tails.hpp"
#include "geometry/thin.hpp"
#include "input/messages.hpp"
#include "prepare/leaps.hpp"
#include "prepare/pilot.hpp"
#include "prepare/posterior_region.hpp"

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

/// Beside a row of high leverage, the energy can rise like a wall where its expansion is flat.
void pull_starts_off_cliffs(Layout& layout, Energy& energy) {
  if (energy.is_quadratic() || energy.largest_leverage() < 1) return;
  const double allowed = 10 + static_cast<double>(layout.frame.dimension());
  for (bool moved = true; moved;) {
    const VectorXd excess = energy.excess(layout.frame, layout.starts);
    moved = false;
    for (Index k = 0; k < excess.size(); ++k) {
      if (excess[k] < allowed) continue;
      layout.starts.col(k) *= 0.7;
      moved = true;
    }
  }
}

Layout find_layout(Energy& energy, const Region& region, bool has_variance, const Options& options,
                   std::uint64_t& evaluations) {
  Layout layout{find_heaviest_centre(energy, region, has_variance)};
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
  pull_starts_off_cliffs(layout, energy);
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
                    "standard errors outside it. Check its sign and units, and the model",
                    quoted, excess));
  }
  return warnings;
}

/// An ESS is a ratio of variances, so without one it never reaches a target.
void require_variance(const Tails& tails) {
  if (tails.has_moment(2)) return;
  throw InputError(
      fmt::format("with only {} for sigma and {} with a flat prior, the posterior's tails are so heavy that "
                  "it has no {}, so no run can reach an ESS. Use at least {} rows{}, or give --time in place "
                  "of --target-ess and read only the quantiles",
                  counted(tails.rows, "row"), counted(tails.unbounded, "unbounded coefficient"),
                  tails.has_moment(1) ? "sd" : "mean", tails.unbounded + 4,
                  tails.unbounded > 1 ? ", fewer terms or --prior-sd" : ""));
}

void add_leaps(LeapPlan& plan, const Problem& problem, const Region& region, Layout& layout,
               Prepared& prepared) {
  Setting& setting = prepared.setting;
  auto* model = std::get_if<GlobalModel<double>>(&prepared.built_in.model);
  setting.has_long_tails = true;
  const bool feasible = plan.feasible();
  if (model) model->leaps = plan.make_table(prepared.built_in.tables);
  if (model && feasible) {
    setting.costs.add_leaps(plan.mean_attempts() * setting.refresh_rate,
                            200 + setting.shape.dimension * (20 + 1.5 * model->leaps.band),
                            setting.shape.dimension);
    plan.spread_starts(layout.starts, Walls(region.walls, layout.frame));
    if (plan.has_several_modes())
      setting.warnings.push_back(fmt::format(
          "the posterior has more than one mode, since the data and the prior disagree: {}. Its mean and sd "
          "describe none of them; a wider --prior-sd, or rescaled data, would settle the conflict",
          plan.describe_modes(problem.names)));
  } else if (plan.needed()) {
    setting.doubts.push_back(
        fmt::format("the chains stay at one mode, and the posterior is not all there: {}. {}",
                    plan.describe_modes(problem.names),
                    feasible ? "Crossing takes --float 64, and a new checkpoint if there is one"
                             : "They cannot cross among so many walls; a wider --prior-sd, or rescaled data, "
                               "would settle the conflict between the data and the prior"));
  }
}

}  // namespace

Prepared prepare_global(const Problem& problem, const Options& options, const std::vector<double>& frame) {
  const Kernels kernels = choose_kernels(options);
  Energy energy(problem, options.threads);
  if (energy.is_linear_regression() && options.refresh_rate == 0)
    throw InputError("the Gaussian family draws sigma at refreshments, so --refresh-rate must be above 0");
  const Region region = posterior_region(problem, energy, options.threads, !frame.empty());
  const std::optional<Tails> tails = heavy_tails(problem);
  if (tails && !options.time) require_variance(*tails);
  const bool has_variance = !tails || tails->has_moment(2);

  std::uint64_t evaluations = 0;
  Layout layout =
      frame.empty() ? find_layout(energy, region, has_variance, options, evaluations) : unpack(frame, region);
  energy.expand_fixed(layout.frame);
  const int least_bits = bits_to_resolve(region, layout.frame.centre, layout.frame.basis);
  LeapPlan leaps(energy, layout.frame, region.walls, has_variance);
  begin_step("making the tables");
  const bool needs_double = !options.precondition || leaps.wanted() || is_too_steep_for_float(energy);
  const int float_bits = options.float_bits != 0 ? options.float_bits : needs_double ? 64 : least_bits;
  Prepared prepared =
      make_global_model(energy, region.walls, layout.frame,
                        {kernels, layout.gradient, float_bits, options.covariance, false, options.threads});

  Setting& setting = prepared.setting;
  setting.names = problem.names;
  setting.reported = problem.names.size();
  if (energy.is_linear_regression()) setting.names.emplace_back("sigma");
  setting.refresh_rate = options.refresh_rate.value_or(layout.refresh_rate);
  setting.float_bits = float_bits;
  setting.repair = DrawRepair(problem, setting.centre, setting.scale, region.dependents);
  if (const Regression* data = energy.regression()) {
    setting.rows = data->response.size();
    setting.warnings = contested_constraints(region.walls, layout.frame);
  }
  if (tails)
    setting.warnings.push_back(
        fmt::format("there are so few rows that the posterior has heavy tails{}; rely on the quantiles, or "
                    "use fewer coefficients",
                    has_variance           ? ""
                    : tails->has_moment(1) ? ", and its sds do not exist"
                                           : ", and its means and sds do not exist"));
  if (energy.normal_root().was_rounded)
    setting.warnings.emplace_back(
        "the matrix is slightly indefinite, and is taken for a singular one that was rounded to few digits");
  if (leaps.wanted()) add_leaps(leaps, problem, region, layout, prepared);
  setting.starts.assign(layout.starts.data(), layout.starts.data() + layout.starts.size());
  setting.evaluations = evaluations + energy.evaluations() + (energy.is_quadratic() ? 0 : setting.rows);
  layout.gradient = setting.gradient;
  setting.frame = pack(layout);
  return prepared;
}

}  // namespace carom::detail
