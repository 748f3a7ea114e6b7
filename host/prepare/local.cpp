// Set-up for local BPS: the energy and the walls as factors of one linear form each.
#include <fmt/core.h>

#include <cmath>
#include <numeric>

#include "carom/error.hpp"
#include "geometry/repair.hpp"
#include "options/mention.hpp"
#include "prepare/prepared.hpp"
#include "prepare/sparse_centre.hpp"
#include "prepare/sparse_precision.hpp"

namespace carom::detail {
namespace {

/// A factor before it is laid out. Its terms have unit length.
struct Draft {
  std::uint32_t first_variable = 0;
  Factor1D<double> factor;
};

/// With z = (x - centre) / scale, a coupling q z_i z_j is |q| (z_i +- z_j)^2 / 2 less |q| (z_i^2 + z_j^2) /
/// 2, and the second part goes to the variables' own factors, which also hold their slopes and bounds.
class FactorGraph {
 public:
  explicit FactorGraph(const SparseCentre& frame) : frame_(frame) {
    for (std::uint32_t i = 0; i < frame.centre.size(); ++i) {
      terms_.push_back({i, 1});
      drafts_.push_back({i, {i, i + 1, 0, 0, -INFINITY, INFINITY}});
    }
  }

  void add_energy(const std::vector<Gaussian::Entry>& precision, const std::vector<double>& mean) {
    for (const auto& [i, j, value] : precision) {
      const double coupling = value * frame_.scale[i] * frame_.scale[j];
      own(i).slope += value * frame_.scale[i] * (frame_.centre[j] - mean[j]);
      if (i == j) {
        own(i).curvature += coupling;
        continue;
      }
      own(j).slope += value * frame_.scale[j] * (frame_.centre[i] - mean[i]);
      own(i).curvature -= std::abs(coupling);
      own(j).curvature -= std::abs(coupling);
      add({{j, M_SQRT1_2}, {i, std::copysign(M_SQRT1_2, coupling)}}, 2 * std::abs(coupling), -INFINITY,
          INFINITY);
    }
  }

  void add_wall(const Constraint& constraint) {
    std::vector<Constraint::Term> terms;
    double at_centre = 0;
    double square = 0;
    for (const auto& [i, coefficient] : constraint.terms) {
      if (coefficient == 0) continue;
      terms.push_back({i, coefficient * frame_.scale[i]});
      at_centre += coefficient * frame_.centre[i];
      square += terms.back().coefficient * terms.back().coefficient;
    }
    if (terms.empty()) return;
    const double length = terms.size() == 1 ? terms.front().coefficient : std::sqrt(square);
    const auto [lower, upper] =
        std::minmax({(constraint.lower - at_centre) / length, (constraint.upper - at_centre) / length});
    if (terms.size() == 1) {
      Factor1D<double>& factor = own(terms.front().parameter);
      factor.lower = std::max(factor.lower, lower);
      factor.upper = std::min(factor.upper, upper);
      return;
    }
    for (Constraint::Term& term : terms) term.coefficient /= length;
    add(terms, 0, lower, upper);
  }

  /// Factors are ordered by their first variable, so that an event's neighbourhood shares cache lines.
  template <class Real>
  LocalModel<Real> lay_out(Shape shape, Dynamics dynamics, TableStore& store) {
    std::ranges::stable_sort(drafts_, {}, &Draft::first_variable);
    auto* factors = store.allocate<Factor1D<Real>>(drafts_.size());
    auto* terms = store.allocate<SparseTerm<Real>>(terms_.size());
    auto* starts = store.allocate<std::uint32_t>(shape.dimension + 2);
    auto* neighbours = store.allocate<std::uint32_t>(terms_.size());
    for (const SparseTerm<double>& term : terms_) ++starts[term.index + 2];
    std::partial_sum(starts, starts + shape.dimension + 2, starts);
    std::uint32_t next = 0;
    for (std::uint32_t index = 0; index < drafts_.size(); ++index) {
      const Factor1D<double>& draft = drafts_[index].factor;
      factors[index] = {next,
                        next + (draft.end_term - draft.first_term),
                        static_cast<Real>(draft.slope),
                        static_cast<Real>(draft.curvature),
                        static_cast<Real>(draft.lower),
                        static_cast<Real>(draft.upper)};
      for (std::uint32_t k = draft.first_term; k < draft.end_term; ++k) {
        terms[next++] = {terms_[k].index, static_cast<Real>(terms_[k].value)};
        neighbours[starts[terms_[k].index + 1]++] = index;
      }
    }
    return {shape, dynamics, static_cast<std::uint32_t>(drafts_.size()), factors, terms, starts, neighbours};
  }

  Costs costs() const {
    const auto factors = static_cast<double>(drafts_.size());
    const double event = 100 * static_cast<double>(terms_.size()) / static_cast<double>(frame_.centre.size());
    return {.event = event, .round = 2000 + 40 * factors, .unit_time = event * factors};
  }

 private:
  Factor1D<double>& own(std::size_t i) { return drafts_[i].factor; }

  void add(const std::vector<Constraint::Term>& terms, double curvature, double lower, double upper) {
    const auto first = static_cast<std::uint32_t>(terms_.size());
    for (const auto& [i, value] : terms) terms_.push_back({static_cast<std::uint32_t>(i), value});
    drafts_.push_back({terms_[first].index,
                       {first, static_cast<std::uint32_t>(terms_.size()), 0, curvature, lower, upper}});
  }

  const SparseCentre& frame_;
  std::vector<Draft> drafts_;
  std::vector<SparseTerm<double>> terms_;
};

SparseCentre unpack(const std::vector<double>& numbers, std::size_t size) {
  if (numbers.size() != (2 + group_count) * size)
    throw InputError("the checkpoint's coordinates do not fit this problem");
  const double* first = numbers.data();
  return {
      {first, first + size}, {first + size, first + 2 * size}, {first + 2 * size, first + numbers.size()}};
}

void use_one_scale(SparseCentre& frame) {
  const std::size_t size = frame.scale.size();
  const double common =
      std::sqrt(std::inner_product(frame.scale.begin(), frame.scale.end(), frame.scale.begin(), 0.0) /
                static_cast<double>(size));
  for (std::size_t k = 0; k < frame.starts.size(); ++k) frame.starts[k] *= frame.scale[k % size] / common;
  frame.scale.assign(size, common);
}

}  // namespace

Prepared prepare_local(const Problem& problem, const SetupSettings& settings) {
  const Dynamics dynamics = settings.dynamics;
  const std::vector<double>& frame = settings.frame;
  if (std::holds_alternative<Regression>(problem.model))
    throw InputError(
        "local BPS needs a sparse factor graph, and a regression's rows tie all its coefficients together; "
        "use " +
        option("sampler", "bps"));
  if (settings.covariance)
    throw InputError(
        fmt::format("local BPS moves variables one by one, so it has no exact integrals of their products; "
                    "take the covariance from {}, or use {}",
                    option("draws"), option("sampler", "bps")));
  const auto* normal = std::get_if<Gaussian>(&problem.model);
  const std::vector<Gaussian::Entry> precision =
      normal ? sparse_precision(problem) : std::vector<Gaussian::Entry>();
  const std::vector<double> mean = normal ? normal->mean : std::vector<double>();
  const std::size_t size = problem.names.size();
  SparseCentre found =
      frame.empty() ? find_sparse_centre(problem, precision, mean, settings.pilot.seed) : unpack(frame, size);
  if (frame.empty() && !settings.precondition) use_one_scale(found);

  begin_step("making the tables");
  FactorGraph graph(found);
  graph.add_energy(precision, mean);
  for (const Constraint& constraint : problem.constraints) graph.add_wall(constraint);

  Prepared prepared;
  ModelInfo& info = prepared.info;
  info.shape = {static_cast<int>(size), static_cast<int>(size)};
  info.float_bits = settings.float_bits != 0 ? settings.float_bits : 32;
  if (info.float_bits == 32) {
    prepared.built_in.model = graph.lay_out<float>(info.shape, dynamics, prepared.built_in.tables);
  } else {
    prepared.built_in.model = graph.lay_out<double>(info.shape, dynamics, prepared.built_in.tables);
  }
  info.names = problem.names;
  info.reported = size;
  info.refresh_rate = settings.refresh_rate.value_or(0.3);
  info.costs = graph.costs();
  for (const auto* part : {&found.centre, &found.scale, &found.starts})
    info.frame.insert(info.frame.end(), part->begin(), part->end());
  info.centre = std::move(found.centre);
  info.scale = std::move(found.scale);
  info.starts = std::move(found.starts);
  info.repair = DrawRepair(problem, info.centre, info.scale);
  return prepared;
}

}  // namespace carom::detail
