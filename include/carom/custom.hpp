// Sampling a target and a domain of your own. docs/library.md has an example.
#pragma once

#include <concepts>
#include <string>
#include <type_traits>
#include <vector>

#include "carom/detail/cpu_kernel.hpp"
#include "carom/detail/process/recipes.hpp"
#include "carom/detail/target/user_model.hpp"
#include "carom/error.hpp"
#include "carom/options.hpp"
#include "carom/portable.hpp"
#include "carom/result.hpp"

#ifdef __CUDACC__
#include "carom/detail/device/kernel.hpp"
#endif

namespace carom {

/// An energy U = -log density, in the arithmetic `Real` (float or double). gradient(x, g) writes every entry
/// of g. bound(x, v) bounds the rate along x + t v: g.v for BPS, and the sum of max(0, g_i v_i) for Zig-Zag.
template <class T>
concept WholeTarget = requires(const T target, Vector<const typename T::Real> x, Vector<typename T::Real> g) {
  target.gradient(x, g);
  { target.bound(x, x) } -> std::same_as<RateBound<typename T::Real>>;
};

/// An energy that is a sum over rows, one of which is read for each candidate event. The bound must hold for
/// rows() times the gradient of any one row.
template <class T>
concept RowTarget = requires(const T target, Vector<const typename T::Real> x, Vector<typename T::Real> g) {
  { target.rows() } -> std::convertible_to<std::uint32_t>;
  target.row_gradient(std::uint32_t{}, x, g);
  { target.bound(x, x) } -> std::same_as<RateBound<typename T::Real>>;
};

/// next_hit(x, v) says when x + t v next crosses the boundary outward; rounding may leave x just outside,
/// where a time below 0 counts as 0. normal(x, face, n) writes an outward normal of any length.
template <class T, class Real>
concept Domain = requires(const T domain, Vector<const Real> x, Vector<Real> n) {
  { domain.next_hit(x, x) } -> std::same_as<Hit<Real>>;
  domain.normal(x, 0, n);
};

/// The domain with no boundary.
struct Everywhere {
  template <class Real>
  CAROM_HD Hit<Real> next_hit(Vector<const Real> /*x*/, Vector<const Real> /*v*/) const {
    return {};
  }
  template <class Real>
  CAROM_HD void normal(Vector<const Real> /*x*/, int /*face*/, Vector<Real> /*n*/) const {}
};

/// Points inside the domain, which the superchains take in turn. Give several, far apart, so that warm-up can
/// tell when the chains agree.
using Starts = std::vector<std::vector<double>>;

namespace detail {

/// Checks the starts and the options.
Dynamics custom_dynamics(const Starts& starts, const Options& options);
Result sample_program(const Program& program, const Starts& starts, int float_bits, std::size_t rows,
                      const Options& options);

template <class Recipe, class Model>
Program make_program(Recipe recipe, const Model& model) {
  Program program{model.shape, {}, {}};
#ifndef __CUDA_ARCH__  // nvcc's pass for the GPU would otherwise take in the SIMD machine.
  program.cpu = make_cpu_kernel(recipe, model);
#endif
#ifdef __CUDACC__
  program.device = make_device_kernel(recipe, model);
#endif
  return program;
}

}  // namespace detail

/// Samples x1..xd. There is no whitening, so scale the variables to an sd of about 1. The target and the
/// domain are copied, and called from many threads. Throws RunError, saying where, if a bound turns out
/// wrong.
template <class Target, Domain<typename Target::Real> DomainType>
  requires(WholeTarget<Target> || RowTarget<Target>)
Result sample(const Target& target, const DomainType& domain, const Starts& starts,
              const Options& options = {}) {
  const detail::Dynamics dynamics = detail::custom_dynamics(starts, options);
  const int dimension = static_cast<int>(starts.front().size());
  const detail::UserModel<Target, DomainType> model{
      {dimension, dimension, options.covariance}, dynamics, target, domain};
  std::size_t rows = 0;
  if constexpr (RowTarget<Target>) {
    rows = target.rows();
    if (rows == 0) throw InputError("the target has no rows");
  }
  const detail::Program program =
      detail::with_recipe(model, [&](auto recipe) { return detail::make_program(recipe, model); });
  return detail::sample_program(program, starts, 8 * sizeof(typename Target::Real), rows, options);
}

}  // namespace carom
