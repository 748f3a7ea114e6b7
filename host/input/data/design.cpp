// The design matrix: a named column for each coefficient, with R's treatment contrasts.
#include "input/data/design.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <optional>
#include <set>
#include <utility>

#include "carom/error.hpp"
#include "input/data/identifiers.hpp"
#include "input/data/levels.hpp"
#include "input/data/storage.hpp"
#include "input/data/values.hpp"
#include "support/limits.hpp"
#include "support/messages.hpp"
#include "support/parallel.hpp"

namespace carom::detail {
namespace {

struct Predictor {
  std::string name;
  std::vector<std::vector<double>> computed;
  std::vector<double>* in_table = nullptr;  ///< Numbers, or for a factor the positions of its texts.
  std::optional<Levels> levels;
  CodedVariable coded;

  /// The number of its levels, or of its columns.
  std::size_t width() const { return levels ? levels->names.size() : in_table ? 1 : computed.size(); }
};

/// One predictor's share in a coefficient.
struct Part {
  Predictor* predictor = nullptr;
  std::size_t level = 0;  ///< Or for a basis, its column.
  bool has_baseline = false;

  std::vector<double>& values() const {
    return predictor->in_table ? *predictor->in_table : predictor->computed[level];
  }
};

using Coefficient = std::vector<Part>;

class Designer {
 public:
  Designer(const ModelTerms& model, Table& table, Problem& problem)
      : model_(model), table_(table), problem_(problem), data_(std::get<Regression>(problem.model)) {}

  void add_predictor(const ModelVariable& variable, const ColumnUses& uses) {
    Predictor& predictor =
        predictors_.emplace_back(Predictor{.name = variable.name, .coded = fit_variable(variable, table_)});
    if (variable.has_basis() || variable.value.kind != Expression::Kind::name) {
      predictor.computed = columns_of(predictor.coded, table_);
      return;
    }
    const std::string& name = variable.value.name;
    ScannedColumn& column = table_.column(name);
    predictor.in_table = &column.values;
    if (!column.texts.empty()) {
      const std::vector<std::string>& given = given_levels(variable, uses);
      const bool is_declared = variable.made_factor || !given.empty() || column.has_categories();
      predictor.levels = order_levels(table_, name, given, problem_.warnings);
      if (is_declared || predictor.levels->order_is_guessed || column.typing != ScannedColumn::Typing::none) {
        check_factor(variable, predictor.levels->names, table_.rows(), is_declared, problem_.warnings);
        if (variable.baseline) move_baseline_first(variable, *predictor.levels);
        predictor.coded.levels = predictor.levels->names;
        return;
      }
      predictor = {
          .name = variable.name, .computed = columns_of(predictor.coded, table_), .coded = predictor.coded};
    }
    if (variable.from_dot) warn_if_identifier(name, Part{&predictor}.values(), problem_.warnings);
  }

  void name_coefficients() {
    if (model_.intercept && data_.categories.empty()) {
      data_.intercept = 0;
      problem_.names.emplace_back("Intercept");
      coefficients_.emplace_back();
    }
    for (std::size_t i = 0; i < model_.terms.size(); ++i) add_term(i);
    std::set<std::string_view> seen;
    const std::vector<std::string> names = parameter_names(problem_);
    for (const std::string& name : names)
      if (!seen.insert(name).second)
        throw InputError(fmt::format("Two parameters would be named {}. Rename that column, or leave it out.",
                                     in_quotes(name)));
  }

  /// One for each basis and the rest of its product. A product of two bases is a surface, and has none.
  void list_curves() {
    const auto has_basis = [](const Part& part) { return part.predictor->coded.variable.has_basis(); };
    std::map<std::string, std::size_t> places;
    for (std::size_t j = 0; j < coefficients_.size(); ++j) {
      const Coefficient& parts = coefficients_[j];
      if (std::ranges::count_if(parts, has_basis) != 1) continue;
      const Predictor* basis = std::ranges::find_if(parts, has_basis)->predictor;
      const auto [place, is_new] = places.try_emplace(name_of(parts, basis), problem_.curves.size());
      if (is_new) {
        CurveBasis& curve = problem_.curves.emplace_back(curve_of(basis->coded, table_));
        curve.term = place->first;
        curve.multipliers.resize(parts.size() > 1 ? table_.rows() : 0);
        multiply(j, curve.multipliers, basis);
      }
      problem_.curves[place->second].parameters.push_back(j);
    }
  }

  Coding coding(const Formula& formula, std::vector<CodedVariable> offsets) const {
    Coding all{formula, model_.columns, {}, std::move(offsets)};
    for (const Predictor& predictor : predictors_) all.variables.push_back(predictor.coded);
    for (const Coefficient& parts : coefficients_) {
      std::vector<CodedPart>& coded = all.coefficients.emplace_back();
      for (const Part& part : parts)
        coded.push_back({static_cast<std::size_t>(part.predictor - predictors_.data()), part.level});
    }
    return all;
  }

  void fill_columns(int threads) {
    check_memory(table_.rows(), coefficients_.size());
    const auto is_plain = [](const Coefficient& parts) {
      return parts.size() == 1 && !parts[0].predictor->levels;
    };
    std::vector<std::size_t> products;
    for (std::size_t j = 0; j < coefficients_.size(); ++j)
      if (!is_plain(coefficients_[j])) products.push_back(j);
    std::vector<std::vector<double>> storage = zero_columns(table_.rows(), products.size(), threads);
    data_.columns.resize(coefficients_.size());
    parallel_for(products.size(), threads, [&](std::size_t i) {
      multiply(products[i], storage[i]);
      data_.columns[products[i]] = std::move(storage[i]);
    });
    for (std::size_t j = 0; j < coefficients_.size(); ++j)
      if (is_plain(coefficients_[j])) data_.columns[j] = std::move(coefficients_[j][0].values());
  }

  void describe_factors() const {
    for (const Predictor& predictor : predictors_)
      if (predictor.levels)
        problem_.notes.push_back(fmt::format("{} is a factor with {}: {}.", in_quotes(predictor.name),
                                             counted(predictor.levels->names.size(), "level"),
                                             listed(predictor.levels->names, 6)));
  }

  /// Groups the coefficients that are differences from a guessed baseline by the rest of their product.
  void list_guessed_baselines() const {
    using Key = std::set<std::pair<const Predictor*, std::size_t>>;
    const auto key_of = [](const Coefficient& parts, const Predictor* without) {
      Key key;
      for (const Part& part : parts)
        if (part.predictor != without) key.emplace(part.predictor, part.level);
      return key;
    };
    std::map<Key, std::vector<std::size_t>> holders;
    for (std::size_t j = 0; j < coefficients_.size(); ++j) {
      const Coefficient& parts = coefficients_[j];
      holders[key_of(parts, nullptr)].push_back(j);
      // A factor that keeps all its levels stands for the intercept.
      if (parts.size() == 1 && parts[0].predictor->levels && !parts[0].has_baseline) holders[{}].push_back(j);
    }
    std::map<std::pair<const Predictor*, Key>, std::size_t> places;
    std::vector<GuessedBaseline>& guessed = problem_.guessed_baselines;
    for (std::size_t j = 0; j < coefficients_.size(); ++j) {
      for (const auto& [factor, level, has_baseline] : coefficients_[j]) {
        if (!has_baseline || !factor->levels->baseline_is_guessed) continue;
        const Key rest = key_of(coefficients_[j], factor);
        const auto [place, is_new] = places.try_emplace({factor, rest}, guessed.size());
        if (is_new) guessed.push_back({factor->name, factor->levels->names, {}, holders[rest]});
        guessed[place->second].differences.push_back(j);
      }
    }
  }

 private:
  /// A factor loses its first level if the rest of its term is in the model already. The intercept, or else
  /// the first factor, stands for the empty rest.
  bool has_baseline(std::size_t term, std::size_t variable) {
    Interaction rest = model_.terms[term];
    std::erase(rest, variable);
    if (rest.empty()) return std::exchange(spans_constant_, true);
    return std::any_of(model_.terms.begin(), model_.terms.begin() + term, [&](const Interaction& earlier) {
      return std::ranges::all_of(rest, [&](std::size_t v) { return std::ranges::count(earlier, v) > 0; });
    });
  }

  void add_term(std::size_t term) {
    std::vector<Coefficient> products(1);
    for (const std::size_t variable : model_.terms[term]) {
      Predictor& predictor = predictors_[variable];
      const std::size_t first = predictor.levels && has_baseline(term, variable);
      const std::size_t last = predictor.width();
      if (coefficients_.size() + products.size() * (last - first) > limits::dense_dimension)
        throw InputError(
            fmt::format("With {} the model has more coefficients than the limit of {}. Use fewer "
                        "terms, or join levels.",
                        in_quotes(predictor.name), limits::dense_dimension));
      std::vector<Coefficient> longer;
      for (std::size_t level = first; level < last; ++level)
        for (const Coefficient& parts : products)
          longer.emplace_back(parts).push_back({&predictor, level, first > 0});
      products = std::move(longer);
    }
    const Predictor& lead = predictors_[model_.terms[term][0]];
    CoefficientGroup group{.parameters = std::vector<std::size_t>(products.size())};
    std::iota(group.parameters.begin(), group.parameters.end(), coefficients_.size());
    for (const std::size_t variable : model_.terms[term])
      group.term += (group.term.empty() ? "" : ":") + predictors_[variable].name;
    if (model_.terms[term].size() == 1 && lead.levels) {
      problem_.factors.push_back(
          {lead.name, lead.levels->names, group.parameters, lead.levels->order_is_guessed});
    } else if (group.term != name_of(products.front())) {
      std::ranges::transform(products, std::back_inserter(group.labels), label_of);
      problem_.groups.push_back(std::move(group));
    }
    for (Coefficient& parts : products) {
      problem_.names.push_back(name_of(parts));
      coefficients_.push_back(std::move(parts));
    }
  }

  static std::string label_of(const Coefficient& parts) {
    std::vector<std::string> labels;
    for (const auto& [predictor, level, has_baseline] : parts) {
      if (predictor->levels) labels.push_back(predictor->levels->names[level]);
      if (predictor->coded.variable.has_basis()) labels.push_back(std::to_string(level + 1));
    }
    return fmt::to_string(fmt::join(labels, ", "));
  }

  /// It is named as a whole curve if that is `whole`.
  static std::string name_of(const Coefficient& parts, const Predictor* whole = nullptr) {
    std::string name;
    for (const auto& [predictor, level, has_baseline] : parts) {
      name += (name.empty() ? "" : ":") + predictor->name;
      if (predictor->levels) name += '[' + predictor->levels->names[level] + ']';
      if (predictor->coded.variable.has_basis() && predictor != whole) name += fmt::format("[{}]", level + 1);
    }
    return name;
  }

  void multiply(std::size_t coefficient, std::vector<double>& product,
                const Predictor* without = nullptr) const {
    std::ranges::fill(product, 1);
    for (const Part& part : coefficients_[coefficient]) {
      if (part.predictor == without) continue;
      const std::vector<double>& values = part.values();
      const std::optional<Levels>& levels = part.predictor->levels;
      for (std::size_t row = 0; row < product.size(); ++row)
        product[row] *=
            levels ? levels->ranks[static_cast<std::size_t>(values[row])] == part.level : values[row];
    }
    const auto overflow = std::ranges::find_if(product, [](double x) { return !std::isfinite(x); });
    if (overflow != product.end())
      table_.refuse_row(overflow - product.begin(), fmt::format("{} is too large. Rescale its columns.",
                                                                in_quotes(problem_.names[coefficient])));
  }

  const ModelTerms& model_;
  Table& table_;
  Problem& problem_;
  Regression& data_;
  std::vector<Predictor> predictors_;
  std::vector<Coefficient> coefficients_;
  bool spans_constant_ = model_.intercept || !data_.categories.empty();  ///< Cuts stand for an intercept.
};

}  // namespace

void build_design(const Formula& formula, const ModelTerms& model, const ColumnUses& uses, Table& table,
                  int threads, Problem& problem) {
  std::vector<CodedVariable> offsets;
  offsets.reserve(model.offsets.size());
  for (const ModelVariable& offset : model.offsets) offsets.push_back(fit_variable(offset, table));
  std::get<Regression>(problem.model).offset = offset_values(offsets, table);
  Designer designer(model, table, problem);
  for (const ModelVariable& variable : model.variables) designer.add_predictor(variable, uses);
  designer.name_coefficients();
  designer.list_curves();
  problem.coding = std::make_shared<Coding>(designer.coding(formula, std::move(offsets)));
  designer.fill_columns(threads);
  designer.describe_factors();
  designer.list_guessed_baselines();
}

}  // namespace carom::detail
