// Expands a formula into the terms of a model, by R's rules.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "input/formula/spline.hpp"
#include "input/formula/syntax.hpp"

namespace carom::detail {

/// What terms are products of: `a`, `log(a)`, `factor(a)`, `poly(a, 2)` or `bs(a)`.
struct ModelVariable {
  std::string name;
  Expression value;  ///< For factor(a) or poly(a, 2), just `a`.
  bool made_factor = false;
  bool from_dot = false;               ///< The formula does not name it.
  std::vector<std::string> levels;     ///< If factor(a, levels = ...) lists them.
  std::optional<Expression> baseline;  ///< The text or number that relevel() has.
  std::size_t degree = 0;              ///< Of poly(), which gives so many columns.
  bool raw_powers = false;
  std::optional<SplineRequest> spline;
  std::string argument;  ///< Of poly() or bs(), as it is spelled.

  bool has_basis() const { return degree > 0 || spline; }
};

/// Positions in ModelTerms::variables, in the order written.
using Interaction = std::vector<std::size_t>;

struct ModelTerms {
  std::vector<ModelVariable> responses;  ///< Two for cbind(), or with trials().
  std::vector<ModelVariable> offsets;
  std::vector<ModelVariable> variables;  ///< Only those in some term.
  std::vector<Interaction> terms;        ///< Main effects first, then pairs, and so on.
  bool intercept = true;
  bool has_trials = false;  ///< Whether the second response counts trials and not failures.
  std::optional<ModelVariable> weights;
  std::optional<ModelVariable> subset;
  std::vector<std::string> columns;  ///< What `.` could stand for, if a reader has set them.
};

/// `columns` are what `.` may stand for.
ModelTerms expand_terms(const Formula& formula, std::span<const std::string> columns);

}  // namespace carom::detail
