// A cone is {0} exactly if its normals z_i cancel with positive weights w_i (Stiemke's lemma).
//
// They need only nearly cancel. Let r = sum w_i z_i, and H = Z' S^2 Z for a positive diagonal S. In the cone,
//   min(w_i / s_i) |S Z d| <= r . d <= sqrt(r' H^-1 r) |S Z d|,
// so sqrt(r' H^-1 r) < min(w_i / s_i) leaves only d = 0. A two-sided wall's weight is free, as z_i . d = 0.
// With w_i = w(z_i . b) for a falling function w, -r is the gradient of a convex function of b, and
// conjugate gradients drive it to zero. H is their preconditioner: Z'Z at first, later the Hessian.
#include "geometry/cone.hpp"

#include <algorithm>
#include <cmath>

#include "geometry/linear_program.hpp"
#include "support/watch.hpp"

namespace carom::detail {
namespace {

constexpr int most_restarts = 12;

struct Weight {
  double value = 0;
  double fall = 0;  // Minus the derivative.
};

// sqrt(1 + t^2) - t falls slowly enough that rows which the model predicts well keep a weight.
Weight weight(double t, bool two_sided) {
  if (two_sided) return {-t, 1};
  const double root = std::sqrt(1 + t * t), value = t > 0 ? 1 / (root + t) : root - t;
  return {value, value / root};
}

// A few Newton steps towards the minimum along t + step * change.
double step_length(const Cone& cone, const Eigen::VectorXd& t, const Eigen::VectorXd& change) {
  double step = 0, low = 0, high = no_limit;
  for (int iteration = 0; iteration < 8; ++iteration) {
    double gain = 0, curvature = 0;
    for (Eigen::Index i = 0; i < t.size(); ++i) {
      const auto [value, fall] = weight(t[i] + step * change[i], cone.two_sided[i]);
      gain += value * change[i];
      curvature += fall * change[i] * change[i];
    }
    (gain > 0 ? low : high) = step;
    const double last = step, newton = step + gain / curvature;
    step = newton >= low && newton <= high ? newton : (low + high) / 2;
    if (!(std::abs(step - last) > 0.02 * step)) break;
  }
  return step;
}

class Minimiser {
 public:
  enum class Outcome { proven, diverged, undecided };

  explicit Minimiser(const Cone& cone)
      : cone_(cone),
        point_(Eigen::VectorXd::Zero(cone.normals.cols())),
        t_(Eigen::VectorXd::Zero(cone.normals.rows())),
        row_scales_(Eigen::VectorXd::Ones(t_.size())),
        column_scales_(Eigen::VectorXd::Ones(point_.size())) {}

  const Eigen::VectorXd& point() const { return point_; }

  Gram hessian() {
    for (Eigen::Index i = 0; i < t_.size(); ++i)
      row_scales_[i] = std::sqrt(weight(t_[i], cone_.two_sided[i]).fall);
    Eigen::MatrixXd scaled = row_scales_.asDiagonal() * cone_.normals;
    column_scales_ = normalise_columns(scaled);
    return Gram(scaled);
  }

  // Spends about as much as a new Hessian would cost.
  Outcome iterate(const Gram& gram) {
    Eigen::VectorXd search = Eigen::VectorXd::Zero(point_.size()), last_sum = search, weights(t_.size());
    double last_size = no_limit;
    for (Eigen::Index iteration = 0; iteration < 10 + point_.size() / 16; ++iteration) {
      check_in();
      double least = no_limit;
      bool strictly_in_cone = true;
      for (Eigen::Index i = 0; i < t_.size(); ++i) {
        weights[i] = weight(t_[i], cone_.two_sided[i]).value;
        if (!cone_.two_sided[i]) least = std::min(least, weights[i] / row_scales_[i]);
        strictly_in_cone = strictly_in_cone && !cone_.two_sided[i] && t_[i] > 0;
      }
      if (strictly_in_cone || t_.maxCoeff() > 1e8) return Outcome::diverged;
      const Eigen::VectorXd sum = cone_.normals.transpose() * weights;
      const Eigen::VectorXd steepest =
          gram.solve(sum.cwiseProduct(column_scales_)).cwiseProduct(column_scales_);
      const double size = sum.dot(steepest);
      if (size < least * least / 16) return Outcome::proven;
      search = steepest + std::max(0.0, (size - last_sum.dot(steepest)) / last_size) * search;
      if (search.dot(sum) <= 0) search = steepest;
      last_sum = sum;
      last_size = size;
      const Eigen::VectorXd change = cone_.normals * search;
      const double step = step_length(cone_, t_, change);
      if (!std::isfinite(step)) return Outcome::diverged;
      point_ += step * search;
      t_ += step * change;
    }
    return Outcome::undecided;
  }

 private:
  const Cone& cone_;
  Eigen::VectorXd point_, t_;  // t = normals * point.
  Eigen::VectorXd row_scales_, column_scales_;
};

}  // namespace

Descent descend(const Cone& cone, const Gram& gram) {
  Minimiser minimiser(cone);
  auto outcome = minimiser.iterate(gram);
  for (int restart = 0; restart < most_restarts && outcome == Minimiser::Outcome::undecided; ++restart) {
    const Gram hessian = minimiser.hessian();
    if (!hessian.dependences().empty()) break;
    outcome = minimiser.iterate(hessian);
  }
  return {outcome == Minimiser::Outcome::proven, minimiser.point()};
}

Eigen::VectorXd axis_directions(const Cone& cone) {
  Eigen::VectorXd sum(cone.normals.cols());
  for (Eigen::Index j = 0; j < sum.size(); ++j) {
    bool may_rise = true, may_fall = true;
    for (Eigen::Index i = 0; i < cone.normals.rows() && (may_rise || may_fall); ++i) {
      const double speed = cone.normals(i, j);
      if (speed == 0) continue;
      may_rise = may_rise && speed > 0 && !cone.two_sided[i];
      may_fall = may_fall && speed < 0 && !cone.two_sided[i];
    }
    sum[j] = (may_rise ? 1 : 0) - (may_fall ? 1 : 0);
  }
  return sum;
}

// Minimises sum |d_j| over the directions of the cone that leave its walls at a given total speed.
std::optional<Eigen::VectorXd> sparse_direction(const Cone& cone) {
  const Eigen::Index size = cone.normals.cols();
  LinearProgram program(std::vector<LinearProgram::Column>(2 * size, {.cost = 1}));
  const auto add_row = [&](const Eigen::VectorXd& normal, double lower, double upper) {
    std::vector<Constraint::Term> terms;
    for (std::size_t j = 0; j < static_cast<std::size_t>(size); ++j)
      if (normal[j] != 0) terms.insert(terms.end(), {{2 * j, normal[j]}, {2 * j + 1, -normal[j]}});
    program.add_row(terms, lower, upper);
  };
  Eigen::VectorXd total = Eigen::VectorXd::Zero(size);
  for (Eigen::Index i = 0; i < cone.normals.rows(); ++i) {
    if (cone.normals.row(i).isZero(0)) continue;
    const Eigen::VectorXd normal = cone.normals.row(i).normalized();
    add_row(normal, 0, cone.two_sided[i] ? 0 : no_limit);
    if (!cone.two_sided[i]) total += normal;
  }
  add_row(total, std::sqrt(static_cast<double>(cone.normals.rows())), no_limit);
  if (!program.solve()) return std::nullopt;
  Eigen::VectorXd direction(size);
  for (Eigen::Index j = 0; j < size; ++j)
    direction[j] = program.solution()[2 * j] - program.solution()[2 * j + 1];
  drop_specks(direction);
  return direction;
}

}  // namespace carom::detail
