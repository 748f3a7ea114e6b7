// What the readers, the checks and set-up ask of a family that is known only at run time.
#pragma once

#include <algorithm>
#include <array>

#include "carom/detail/family/list.hpp"
#include "carom/problem.hpp"

namespace carom::detail {

struct FamilyFacts {
  Family id;
  const char* name;
  const char* title;
  ResponseKind response;
  bool has_sigma;
  bool has_two_curves = false;
  bool has_largest_curvature = true;
  double cost = 0;  ///< Of its dearer curve.
  double lane_cost = 0;
  bool is_factored = false;  ///< Whether its first curve is.
  double span = 1;           ///< The shorter of its curves'.
};

constexpr FamilyFacts facts_of(Family family) {
  return with_family(family, []<class F>(F) {
    FamilyFacts facts{F::id, F::name, F::title, F::response, F::has_sigma};
    if constexpr (!F::has_sigma) {
      using First = typename F::FirstCurve;
      using Second = typename F::SecondCurve;
      facts.has_two_curves = !std::is_same_v<First, Second>;
      facts.has_largest_curvature =
          std::max(First::limits.curvature, Second::limits.curvature) < never<double>();
      facts.cost = std::max(First::cost, Second::cost);
      facts.lane_cost = std::max(First::lane_cost, Second::lane_cost);
      facts.is_factored = FactoredCurve<First>;
      facts.span = std::min(First::limits.span, Second::limits.span);
    }
    return facts;
  });
}

/// In the order of the enumeration, whose end is the first value that the list does not know.
inline constexpr auto all_families = [] {
  constexpr std::size_t count = [] {
    std::size_t known = 0;
    while (facts_of(static_cast<Family>(known)).id == static_cast<Family>(known)) ++known;
    return known;
  }();
  std::array<FamilyFacts, count> all = {};
  for (std::size_t k = 0; k < count; ++k) all[k] = facts_of(static_cast<Family>(k));
  return all;
}();

inline bool has_sigma(const Regression& data) { return facts_of(data.family).has_sigma; }

inline Observation observation(const Regression& data, std::size_t row) {
  return {data.response[row], data.trials.empty() ? 1 : data.trials[row]};
}

inline RowEnergy row_energy(const Regression& data, std::size_t row, double eta) {
  return with_family(data.family, [&](auto family) { return family.energy(observation(data, row), eta); });
}

/// All of weight 0 for a family with sigma.
inline std::array<CurveTerm, 2> curve_terms(const Regression& data, std::size_t row) {
  return with_family(data.family, [&]<class F>(F) {
    if constexpr (F::has_sigma) {
      return std::array<CurveTerm, 2>{};
    } else {
      return F::terms(observation(data, row));
    }
  });
}

inline Survives survives(const Regression& data, std::size_t row) {
  return with_family(data.family, [&](auto family) { return family.survives(observation(data, row)); });
}

}  // namespace carom::detail
