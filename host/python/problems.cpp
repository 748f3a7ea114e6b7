// The library's readers and constraints, for Python.
#include <algorithm>

#include "python/attend.hpp"
#include "python/bindings.hpp"
#include "python/text.hpp"

namespace carom::detail::python {
namespace {

/// The shape, then the rows, columns and values of the entries.
using Triplets =
    std::tuple<std::size_t, std::size_t, Array<std::int64_t>, Array<std::int64_t>, Array<double>>;
using PythonTable = std::tuple<std::size_t, std::vector<std::string>, nb::callable>;
using PythonReaction =
    std::tuple<std::string, std::vector<std::pair<std::string, double>>, double, double, double>;

SparseMatrix matrix_of(const Triplets& triplets) {
  const auto& [height, width, rows, columns, values] = triplets;
  SparseMatrix matrix{height, width};
  matrix.entries.resize(std::min({rows.size(), columns.size(), values.size()}));
  for (std::size_t k = 0; k < matrix.entries.size(); ++k)
    matrix.entries[k] = {static_cast<std::size_t>(rows.data()[k]),
                         static_cast<std::size_t>(columns.data()[k]), values.data()[k]};
  return matrix;
}

/// It refers to its arguments.
DataTable table_of(const PythonTable& table, std::string name, Attention& attention) {
  const auto read = [&](std::size_t place, std::span<double> values) {
    DataColumn column;
    attention.in_python([&] {
      std::tie(column.kind, column.labels) = nb::cast<std::pair<DataColumn::Kind, std::vector<std::string>>>(
          std::get<2>(table)(place, lent_array(values)));
    });
    return column;
  };
  return {std::get<0>(table), std::get<1>(table), read, std::move(name)};
}

template <class Owner>
Owner options_from(const Keywords& keywords) {
  Owner owner;
  set_options(owner, keywords);
  return owner;
}

RegressionOptions regression_options(const Keywords& keywords, int threads) {
  auto options = options_from<RegressionOptions>(keywords);
  options.threads = threads;
  return options;
}

TextFormat format_from(const Keywords& keywords) { return options_from<RegressionOptions>(keywords).format; }

/// A method that does change(problem, arguments...) on copies of its arguments, while Python goes on.
template <class... Arguments, class Change>
auto attended(Change change) {
  return [change](SharedProblem& self, Arguments... arguments) {
    attend([change, problem = self.problem, ... owned = std::move(arguments)](Attention&) {
      change(*problem, owned...);
    });
  };
}

void bind_models(nb::class_<SharedProblem>& type) {
  using Text = std::string;
  type.def("read_regression",
           attended<Path, Text, Keywords, int>([](Problem& problem, const Path& path, const Text& formula,
                                                  const Keywords& keywords, int threads) {
             problem = read_regression(path, formula, regression_options(keywords, threads));
           }));
  type.def("make_regression", [](SharedProblem& self, const PythonTable& table, const Text& formula,
                                 const Keywords& keywords, int threads) {
    attend_here([&](Attention& attention) {
      *self.problem = read_regression(table_of(table, "the data", attention), formula,
                                      regression_options(keywords, threads));
    });
  });
  type.def("read_gaussian", attended<Path, Path, Gaussian::Form, Keywords>(
                                [](Problem& problem, const Path& mean, const Path& matrix,
                                   Gaussian::Form form, const Keywords& keywords) {
                                  problem = read_gaussian(mean, matrix, form, format_from(keywords));
                                }));
  type.def("make_gaussian",
           [](SharedProblem& self, const Array<double>& mean, const Triplets& matrix, Gaussian::Form form) {
             attend([problem = self.problem, centre = copy_of(mean), entries = matrix_of(matrix),
                     form](Attention&) mutable {
               *problem = make_gaussian(std::move(centre), std::move(entries), form);
             });
           });
  type.def("read_flux_model",
           attended<Path, Keywords>([](Problem& problem, const Path& path, const Keywords& keywords) {
             problem = read_flux_model(path, options_from<FluxOptions>(keywords));
           }));
  type.def("make_flux_model",
           [](SharedProblem& self, const Text& source, const std::vector<Text>& metabolites,
              const std::vector<PythonReaction>& reactions, bool maximises, const Keywords& keywords) {
             MetabolicModel model{.source = source, .metabolites = metabolites, .maximises = maximises};
             for (const auto& [id, shares, lower, upper, objective] : reactions) {
               model.reactions.push_back({.id = id, .lower = lower, .upper = upper, .objective = objective});
               for (const auto& [metabolite, coefficient] : shares)
                 model.reactions.back().shares.push_back({metabolite, coefficient});
             }
             *self.problem = make_flux_problem(std::move(model), options_from<FluxOptions>(keywords));
           });
  type.def("read_coding",
           [](SharedProblem& self, const Text& text) { *self.problem = problem_from_coding(text); });
}

void bind_additions(nb::class_<SharedProblem>& type) {
  using Texts = std::vector<std::string>;
  type.def("read_polytope",
           attended<Path>([](Problem& problem, const Path& path) { read_polytope(problem, path); }));
  type.def("constrain", attended<std::vector<Path>, Texts>(
                            [](Problem& problem, const std::vector<Path>& paths, const Texts& texts) {
                              read_constraints(problem, path_texts(paths), texts);
                            }));
  type.def("add_rows",
           [](SharedProblem& self, const Triplets& matrix, const Array<double>& values, bool are_equal) {
             if (are_equal) return add_equalities(*self.problem, matrix_of(matrix), copy_of(values));
             add_inequalities(*self.problem, matrix_of(matrix), copy_of(values));
           });
  type.def("add_bounds", [](SharedProblem& self, const Array<double>& lower, const Array<double>& upper) {
    add_bounds(*self.problem, copy_of(lower), copy_of(upper));
  });
  type.def("add_constraint", [](SharedProblem& self, const std::map<std::size_t, double>& terms, double lower,
                                double upper, const std::string& text) {
    Constraint& row = self.problem->constraints.emplace_back(Constraint{{}, lower, upper, text});
    for (const auto& [parameter, coefficient] : terms) row.terms.push_back({parameter, coefficient});
  });
  type.def("require_fraction_of_optimum", attended<double>(require_fraction_of_optimum));
  type.def("add_priors", attended<Texts>(add_priors));
  type.def("derive", attended<Texts>(derive));
  type.def("read_new_rows",
           attended<Path, Keywords>([](Problem& problem, const Path& path, const Keywords& keywords) {
             read_new_rows(problem, path, format_from(keywords));
           }));
  type.def("make_new_rows", [](SharedProblem& self, const PythonTable& table) {
    attend_here([&](Attention& attention) {
      read_new_rows(*self.problem, table_of(table, "the new data", attention));
    });
  });
}

/// The name, the parameters and their labels, of each term that has several.
nb::list terms_of(const Problem& problem) {
  nb::list terms;
  for (const Factor& factor : problem.factors)
    terms.append(nb::make_tuple(python_text(factor.term), factor.parameters,
                                python_texts(std::span(factor.levels).last(factor.parameters.size()))));
  for (const CoefficientGroup& group : problem.groups)
    terms.append(nb::make_tuple(python_text(group.term), group.parameters, python_texts(group.labels)));
  return terms;
}

}  // namespace

void bind_problems(nb::module_& module) {
  using Kind = DataColumn::Kind;
  nb::enum_<Kind>(module, "Kind")
      .value("numbers", Kind::numbers)
      .value("floats", Kind::floats)
      .value("booleans", Kind::booleans)
      .value("text", Kind::text)
      .value("categories", Kind::categories)
      .value("ordered_categories", Kind::ordered_categories);
  nb::enum_<Gaussian::Form>(module, "Form")
      .value("covariance", Gaussian::Form::covariance)
      .value("precision", Gaussian::Form::precision);
  nb::class_<SharedProblem> type(module, "Problem");
  type.def(nb::init<>());
  bind_models(type);
  bind_additions(type);
  type.def_prop_rw(
      "names", [](const SharedProblem& self) { return python_texts(self.problem->names); },
      [](SharedProblem& self, std::vector<std::string> names) { self.problem->names = std::move(names); });
  type.def("parameter_names",
           [](const SharedProblem& self) { return python_texts(parameter_names(*self.problem)); });
  type.def("notes", [](const SharedProblem& self) { return python_texts(self.problem->notes); });
  type.def("warnings", [](const SharedProblem& self) { return python_texts(self.problem->warnings); });
  type.def("warn",
           [](SharedProblem& self, std::string text) { self.problem->warnings.push_back(std::move(text)); });
  type.def("terms", [](const SharedProblem& self) { return terms_of(*self.problem); });
  type.def("coding",
           [](const SharedProblem& self) { return self.problem->coding ? coding_text(*self.problem) : ""; });
}

}  // namespace carom::detail::python
