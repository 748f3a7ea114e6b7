// Sampling, its results and predictions, for Python.
#include "python/attend.hpp"
#include "python/bindings.hpp"
#include "python/text.hpp"

namespace carom::detail::python {
namespace {

/// What is asked of a run, checked before any data are read.
struct Request {
  Options options;
  OutputFiles files;

  /// `paths` are the checkpoint's, then those of OutputFiles.
  Request(const Keywords& keywords, const std::tuple<Path, Path, Path, Path, Path>& paths,
          const std::vector<Path>& inputs)
      : files{std::get<1>(paths), std::get<2>(paths), std::get<3>(paths), std::get<4>(paths)} {
    set_options(options, keywords);
    options.checkpoint = std::get<0>(paths);
    check_output_files(files, options, path_texts(inputs));
  }

  Options options_for(const Problem& problem) const {
    Options all = options;
    keep_for_outputs(problem, {.draws = true, .events = !files.events.empty(), .report = true}, all);
    return all;
  }
};

struct Sampled {
  std::shared_ptr<const Problem> problem;
  std::shared_ptr<Result> result = std::make_shared<Result>();
};

/// `options` refer to `attention`.
Options attended_by(Attention& attention, Options options) {
  options.stop = &attention.stop;
  options.on_progress = [&attention, saves = !options.checkpoint.empty()](const Progress& progress) {
    // Nobody waits for what the round would have reached, unless it is to be saved.
    if (attention.stop && !saves) throw GivenUp{};
    attention.show_progress(progress_text(progress));
  };
  return options;
}

Sampled sample_problem(const Request& request, const SharedProblem& shared, const nb::callable& show) {
  Sampled sampled{shared.problem};
  attend(
      [sampled, options = request.options_for(*shared.problem)](Attention& attention) {
        *sampled.result = sample(*sampled.problem, attended_by(attention, options));
      },
      show, request.options.checkpoint.empty() ? 1 : 25);
  return sampled;
}

Sampled sample_density(const Request& request, const SharedProblem& shared, const nb::callable& show,
                       nb::handle evaluate, const std::vector<std::vector<double>>& starts) {
  Sampled sampled{shared.problem};
  Work work = [sampled, evaluate, starts,
               options = request.options_for(*shared.problem)](Attention& attention) {
    const auto call = [&](std::span<const double> points, std::span<double> values,
                          std::span<double> gradients) {
      attention.in_python([&] { evaluate(lent_array(points), lent_array(values), lent_array(gradients)); });
    };
    *sampled.result = sample(*sampled.problem, LogDensity{call, starts}, attended_by(attention, options));
  };
  // To pass each call between threads would slow a small problem, and a wide one has long steps with no call.
  constexpr std::size_t most_variables_here = 200;
  shared.problem->names.size() <= most_variables_here ? attend_here(work, show)
                                                      : attend(std::move(work), show);
  return sampled;
}

/// Chains x draws x the rest, in the result's own memory.
nb::ndarray<nb::numpy, double> draws_array(const std::shared_ptr<Result>& result,
                                           std::vector<double>& values) {
  const Draws& draws = result->draws;
  const nb::capsule owner(new std::shared_ptr(result),
                          [](void* held) noexcept { delete static_cast<std::shared_ptr<Result>*>(held); });
  const std::size_t width = values.empty() ? 0 : values.size() / (draws.chains * draws.per_chain);
  return {values.data(), {draws.chains, draws.per_chain, width}, owner};
}

nb::str report_of(const Sampled& sampled, const std::string& title) {
  const auto page = std::make_shared<std::string>();
  attend([sampled, title, page](Attention&) {
    *page = report_html(*sampled.result, {sampled.problem.get(), title});
  });
  return python_text(*page);
}

/// Returns what went wrong.
nb::list write_files(const Sampled& sampled, const Request& request, const std::string& title) {
  const auto failures = std::make_shared<WriteFailures>();
  attend([sampled, request, title, failures](Attention&) {
    *failures = write_output_files(request.files, *sampled.result, {sampled.problem.get(), title},
                                   request.options.max_events);
  });
  failures->errors.insert(failures->errors.end(), failures->warnings.begin(), failures->warnings.end());
  return python_texts(failures->errors);
}

/// As the JSON of a result that has nothing else.
std::string predictions_of(const SharedProblem& shared, const Array<double>& draws, std::size_t chains,
                           int threads) {
  const auto text = std::make_shared<std::string>();
  attend([problem = shared.problem, values = copy_of(draws), chains, threads, text](Attention& attention) {
    *text = json_text(
        {.predictions = predict(*problem, values, chains, {.threads = threads, .stop = &attention.stop})});
  });
  return std::move(*text);
}

}  // namespace

void bind_runs(nb::module_& module) {
  nb::class_<Sampled>(module, "Sampled")
      .def("json", [](const Sampled& self) { return json_text(*self.result); })
      .def("table", [](const Sampled& self) { return python_text(table_text(*self.result)); })
      .def("draws", [](const Sampled& self) { return draws_array(self.result, self.result->draws.values); })
      .def("answers",
           [](const Sampled& self) { return draws_array(self.result, self.result->draws.answers); })
      .def("report", report_of)
      .def("write_files", write_files);
  nb::class_<Request>(module, "Request")
      .def(nb::init<const Keywords&, const std::tuple<Path, Path, Path, Path, Path>&,
                    const std::vector<Path>&>())
      .def_prop_ro("threads", [](const Request& self) { return self.options.threads; })
      .def("sample", sample_problem)
      .def("sample_density", sample_density);
  module.def("predict", predictions_of);
}

}  // namespace carom::detail::python
