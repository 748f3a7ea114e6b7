#include "prepare/billiard.hpp"

#include <fmt/core.h>

#include <bit>
#include <cmath>

#include "carom/error.hpp"
#include "prepare/global_model.hpp"
#include "prepare/pilot.hpp"
#include "prepare/rounding.hpp"
#include "support/limits.hpp"
#include "support/parallel.hpp"

namespace carom::detail {
namespace {

constexpr double time_to_spread = 8;
/// A pilot costs the cube of the dimension, and the rounding needs it less as that grows.
constexpr Index most_dimensions_to_polish = 48;
constexpr Index columns_in_a_task = 256;

/// Fills a table from products that are made a few columns at a time, so that none is held whole in double.
template <class Real, class Columns>
Matrix<Real> table_by_columns(Index rows, Index columns, int threads, TableStore& store, Columns make) {
  const Index stride = padded(static_cast<int>(rows));
  Real* values = store.allocate<Real>(stride * columns);
  parallel_for((columns + columns_in_a_task - 1) / columns_in_a_task, threads, [&](std::size_t task) {
    const Index first = static_cast<Index>(task) * columns_in_a_task;
    const MatrixXd part = make(first, std::min(columns_in_a_task, columns - first));
    for (Index j = 0; j < part.cols(); ++j)
      std::transform(part.col(j).begin(), part.col(j).end(), values + (first + j) * stride,
                     [](double entry) { return static_cast<Real>(std::abs(entry) < 1e-20 ? 0 : entry); });
  });
  return {values, static_cast<int>(rows), static_cast<int>(columns)};
}

/// At the centre, the measurements push the chain as hard as all the walls together push it back. On their
/// own forms that would make thin slices, so the push is shared among the near walls, as evenly as it can be.
template <class Real>
std::vector<FormEnergy<Real>> form_energies(const LinearForms& forms, const MatrixXd& normals,
                                            const VectorXd& lengths, const VectorXd& places) {
  constexpr double least_share = 1e-4;
  const VectorXd stiffness = forms.precisions.cwiseProduct(lengths);
  const VectorXd push = normals * stiffness.cwiseProduct(places - forms.aims);
  const VectorXd room = (places - forms.lower).cwiseMin(forms.upper - places).cwiseQuotient(lengths);
  const VectorXd shares = (-room.array().square() / 2).exp() + least_share;
  const MatrixXd root = whitener(gram(shares.cwiseSqrt().asDiagonal() * normals.transpose()));
  const VectorXd slopes = shares.cwiseProduct(normals.transpose() * (root * (root.transpose() * push)));
  std::vector<FormEnergy<Real>> energies(slopes.size());
  for (Index k = 0; k < slopes.size(); ++k)
    energies[k] = {static_cast<Real>(slopes[k]), static_cast<Real>(stiffness[k] * lengths[k])};
  return energies;
}

/// A float's drift grows as the root of the reflections' rate, and as the power 3/2 of the time.
std::uint32_t beats_between_anchors(Index dimension, double beat) {
  return static_cast<std::uint32_t>(
      std::clamp(32 * std::cbrt(100.0 / static_cast<double>(dimension)), 12.0, 32.0) / beat);
}

template <class Real>
BilliardModel<Real> billiard_tables(const Region& region, const LinearForms& forms, const Frame& frame,
                                    Shape shape, int threads, TableStore& store) {
  BilliardModel<Real> model{shape};
  const Index count = forms.limited(), dimension = frame.dimension();
  const auto limited = std::span(forms.in_variables).first(count);
  MatrixXd normals = forms_in(frame, limited);
  const VectorXd lengths = normals.colwise().stableNorm(), places = forms_at(frame, region, limited);
  normals.array().rowwise() /= lengths.transpose().array();
  const auto limits = [&](const VectorXd& written, double padding) {
    VectorXd all = VectorXd::Constant(padded(static_cast<int>(count)), padding);
    all.head(count) = (written - places).cwiseQuotient(lengths);
    return store.copy<Real>(all);
  };
  model.lower = limits(forms.lower, -HUGE_VAL);
  model.upper = limits(forms.upper, HUGE_VAL);
  model.face_bits = static_cast<int>(std::bit_ceil<unsigned>(padded(static_cast<int>(count))) - 1);
  if (forms.is_measured()) {
    model.energies = store.copy<FormEnergy<Real>>(form_energies<Real>(forms, normals, lengths, places));
    model.longest_beat = 1;  // Only a new slice lets an energy rise.
  }
  model.beats_between_anchors = beats_between_anchors(dimension, model.longest_beat);
  model.forms = table_by_columns<Real>(count, dimension, threads, store, [&](Index first, Index width) {
    return normals.middleRows(first, width).transpose();
  });
  model.gram = table_by_columns<Real>(count, count, threads, store, [&](Index first, Index width) {
    return cross_product(normals, normals.middleCols(first, width));
  });

  // The springs' stiffnesses are at most 1 here and add up to the identity, so this is well conditioned.
  const MatrixXd inverse = gram(whitener(gram(normals.transpose())).transpose());
  model.recovery = table_by_columns<Real>(dimension, count, threads, store, [&](Index first, Index width) {
    return product(inverse, normals.middleCols(first, width));
  });
  MatrixXd others = forms_in(frame, std::span(forms.in_variables).subspan(forms.limited()));
  for (auto other : others.colwise()) other.stableNormalize();
  others = product(inverse, others);
  model.readout = table_by_columns<Real>(others.cols(), count, threads, store, [&](Index first, Index width) {
    return cross_product(others, normals.middleCols(first, width));
  });

  std::vector<SparseTerm<Real>> sources;
  for (const auto& [form, factor] : forms.sources) {
    const Index place = form < count ? form : form - count + padded(model.forms.rows);
    sources.push_back({static_cast<std::uint32_t>(factor == 0 ? 0 : place),
                       static_cast<Real>((factor > 0) - (factor < 0))});
  }
  model.sources = store.copy<SparseTerm<Real>>(sources);
  return model;
}

}  // namespace

std::string why_no_billiard(const Region& region, const LinearForms& forms) {
  if (region.basis.cols() == 0) return "every variable is fixed";
  const auto tracked = static_cast<std::size_t>(forms.limited());
  // In few dimensions, a Gram matrix that outgrows the caches saves nothing.
  const std::size_t most = std::clamp<std::size_t>(32 * region.basis.cols(), 4096, limits::billiard_walls);
  if (tracked <= most) return "";
  return fmt::format("its {} walls are past the limit of {} for its dimension", tracked, most);
}

std::optional<Frame> find_rounding(const Region& region, const LinearForms& forms,
                                   const PilotSettings& settings) {
  std::optional<Frame> frame = round_polytope(region, forms, settings.threads);
  if (frame && frame->dimension() <= most_dimensions_to_polish)
    polish_by_pilot(
        *frame, [&] { return make_billiard_model(region, forms, *frame, 32, {settings}); }, settings);
  return frame;
}

Prepared make_billiard_model(const Region& region, const LinearForms& forms, const Frame& frame,
                             int float_bits, const SetupSettings& settings) {
  begin_step("making the tables");
  Prepared prepared;
  ModelInfo& info = prepared.info;
  describe_frame(frame, false, settings.covariance, info);
  TableStore& store = prepared.built_in.tables;
  if (float_bits == 32) {
    prepared.built_in.model =
        billiard_tables<float>(region, forms, frame, info.shape, settings.pilot.threads, store);
  } else {
    prepared.built_in.model =
        billiard_tables<double>(region, forms, frame, info.shape, settings.pilot.threads, store);
  }
  info.sampler = Sampler::billiard;
  info.refresh_rate = settings.refresh_rate.value_or(billiard_refresh_rate);
  info.time_per_ess = 4;
  info.likely_warmup = 20;
  // With two chains in a superchain, one of thousands of skewed variables would always seem to disagree.
  info.fewest_chains = 4 * group_count;

  const auto walls = static_cast<double>(forms.limited());
  const auto others = static_cast<double>(forms.rows.rows() - forms.limited());
  const auto dimension = static_cast<double>(frame.dimension());
  const double each_entry =
      (walls > 2000 ? 1.0 / 4 : 1.0 / 16) * float_bits / 32;  // Beyond the caches, or in them.
  Costs& costs = info.costs;
  costs.event = 20 + walls * std::max(each_entry, 1.0 / 6);
  costs.steady = 50 + info.shape.variables + (forms.is_measured() ? 20 * walls : 0) +
                 each_entry * walls * (others + dimension / 8) +
                 static_cast<double>(info.shape.product_count());
  costs.round = 1000 + each_entry * walls * (4 * dimension + walls + 3 * others);
  costs.anchor = costs.round - 1000 + 4 * static_cast<double>(info.shape.product_count());
  costs.unit_time = costs.steady + costs.event * (1 + dimension / 2);
  return prepared;
}

MatrixXd spread_from_centre(const Prepared& prepared, const PilotSettings& settings) {
  begin_step("spreading the chains");
  const Shape shape = prepared.info.shape;
  const CpuKernel kernel = settings.make_kernel(prepared.built_in);
  const Pacing pacing{8192, [] {
                        check_in();
                        return false;
                      }};
  MatrixXd starts(shape.dimension, group_count);
  parallel_for(group_count, settings.threads, [&](std::size_t chain) {
    VectorXd record = VectorXd::Zero(static_cast<Index>(shape.record_size()));
    const Batch batch{static_cast<std::uint32_t>(chain), 1, record.data()};
    const Round round{settings.seed_of_stage(1), time_to_spread, billiard_refresh_rate, true};
    kernel(round, batch, batch.first_chain, batch.first_chain + 1, pacing);
    starts.col(static_cast<Index>(chain)) =
        record.segment(static_cast<Index>(shape.position()), shape.dimension);
  });
  return starts;
}

std::vector<double> pack_rounding(const Frame& frame, std::span<const double> starts) {
  std::vector<double> numbers;
  numbers.reserve(frame.centre.size() + frame.basis.size() + starts.size());
  numbers.assign(frame.centre.begin(), frame.centre.end());
  numbers.insert(numbers.end(), frame.basis.data(), frame.basis.data() + frame.basis.size());
  numbers.insert(numbers.end(), starts.begin(), starts.end());
  return numbers;
}

std::pair<Frame, MatrixXd> unpack_rounding(std::span<const double> numbers, const Region& region) {
  const Index variables = region.basis.rows(), dimension = region.basis.cols(), groups = group_count;
  if (std::ssize(numbers) != variables + (variables + groups) * dimension)
    throw InputError("the checkpoint's coordinates do not fit this problem");
  const double* basis = &numbers[variables];
  return {{VectorXd::Map(numbers.data(), variables), MatrixXd::Map(basis, variables, dimension)},
          MatrixXd::Map(basis + variables * dimension, dimension, groups)};
}

}  // namespace carom::detail
