// The only file that knows Clp.
#include "geometry/linear_program.hpp"

#include <ClpEventHandler.hpp>
#include <ClpSimplex.hpp>
#include <algorithm>
#include <exception>
#include <utility>

#include "support/watch.hpp"

namespace carom::detail {
namespace {

constexpr double tolerance = 1e-10;

double clp_limit(double limit) { return std::clamp(limit, -COIN_DBL_MAX, COIN_DBL_MAX); }

// Checks in after each pivot. Clp would leak if an exception passed through it, so that waits until it
// returns.
class CheckInHandler : public ClpEventHandler {
 public:
  ClpEventHandler* clone() const override { return new CheckInHandler(*this); }

  int event(Event which) override {
    constexpr int go_on = -1, stop = 0;
    if (which != endOfIteration && which != endOfFactorization) return go_on;
    try {
      if (!thrown_) check_in();
    } catch (...) {
      thrown_ = std::current_exception();
    }
    return thrown_ ? stop : go_on;
  }

  static void rethrow(const ClpSimplex& model) {
    if (const auto thrown =
            std::exchange(static_cast<CheckInHandler*>(model.eventHandler())->thrown_, nullptr))
      std::rethrow_exception(thrown);
  }

 private:
  std::exception_ptr thrown_;
};

}  // namespace

LinearProgram::LinearProgram(std::span<const Column> columns) : model_(std::make_unique<ClpSimplex>()) {
  model_->setLogLevel(0);
  const CheckInHandler handler;
  model_->passInEventHandler(&handler);
  model_->scaling(0);
  model_->setPrimalTolerance(tolerance);
  model_->setDualTolerance(tolerance);
  std::vector<double> cost, lower, upper;
  for (const Column& column : columns) {
    cost.push_back(column.cost);
    lower.push_back(clp_limit(column.lower));
    upper.push_back(clp_limit(column.upper));
  }
  const std::vector<CoinBigIndex> starts(columns.size() + 1, 0);
  model_->loadProblem(static_cast<int>(columns.size()), 0, starts.data(), nullptr, nullptr, lower.data(),
                      upper.data(), cost.data(), nullptr, nullptr);
}

LinearProgram::~LinearProgram() = default;

std::size_t LinearProgram::add_row(std::span<const Constraint::Term> terms, double lower, double upper) {
  for (const auto& [column, value] : terms) {
    new_columns_.push_back(static_cast<int>(column));
    new_values_.push_back(value);
  }
  new_starts_.push_back(static_cast<int>(new_values_.size()));
  row_lower_.push_back(clp_limit(lower));
  row_upper_.push_back(clp_limit(upper));
  return row_lower_.size() - 1;
}

void LinearProgram::limit_row(std::size_t row, double lower, double upper) {
  row_lower_[row] = clp_limit(lower);
  row_upper_[row] = clp_limit(upper);
}

void LinearProgram::limit_column(std::size_t column, double lower, double upper) {
  model_->setColumnBounds(static_cast<int>(column), clp_limit(lower), clp_limit(upper));
}

void LinearProgram::load_new_rows() {
  const int count = static_cast<int>(new_starts_.size()) - 1;
  if (count == 0) return;
  model_->addRows(count, nullptr, nullptr, new_starts_.data(), new_columns_.data(), new_values_.data());
  new_starts_ = {0};
  new_columns_.clear();
  new_values_.clear();
}

bool LinearProgram::solve() {
  load_new_rows();
  model_->chgRowLower(row_lower_.data());
  model_->chgRowUpper(row_upper_.data());
  model_->setMaximumIterations(10'000 + 50 * (model_->numberRows() + model_->numberColumns()));
  model_->setPerturbation(50);  // Always: these programs are highly degenerate.
  model_->dual();
  CheckInHandler::rethrow(*model_);
  if (model_->isProvenOptimal() || model_->isProvenPrimalInfeasible()) return model_->isProvenOptimal();
  model_->allSlackBasis(true);
  model_->primal();
  CheckInHandler::rethrow(*model_);
  return model_->isProvenOptimal();
}

std::span<const double> LinearProgram::solution() const {
  return {model_->getColSolution(), static_cast<std::size_t>(model_->numberColumns())};
}

std::span<const double> LinearProgram::duals() const {
  return {model_->getRowPrice(), static_cast<std::size_t>(model_->numberRows())};
}

std::size_t LinearProgram::pivots() const { return static_cast<std::size_t>(model_->numberIterations()); }

}  // namespace carom::detail
