// A study from start to end: check the outputs, read the problem, run each size of it, write.
#include "cli/study_command.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "carom/error.hpp"
#include "cli/monitor.hpp"
#include "output/paths.hpp"
#include "study/writers.hpp"
#include "support/atomic_file.hpp"

namespace carom::detail::cli {
namespace {

using namespace study;

using Kind = ProblemArguments::Kind;

constexpr double paper_ess = 300;
constexpr const char* paper_figure = "figure1.svg";

Plan plan_for(const StudyArguments& arguments) {
  Plan plan = arguments.plan;
  MethodLists lists = arguments.lists;
  const bool has_lists = !(lists.samplers.empty() && lists.gradients.empty() && lists.refresh_rates.empty() &&
                           lists.preconditions.empty());
  if (arguments.is_paper && has_lists)
    throw InputError("the methods of 'study paper' are fixed; compare others with 'carom study demo'");
  if (!has_lists && arguments.row_counts.empty())
    lists.samplers = {Algorithm::mala, Algorithm::hmc, algorithm_of(arguments.options.sampler)};
  plan.methods = arguments.is_paper ? paper_methods() : combine(lists, arguments.options);
  plan.functions_only = arguments.is_paper;
  plan.target_ess = arguments.target_ess.value_or(arguments.is_paper ? paper_ess : plan.target_ess);
  return plan;
}

std::string figure_path(const StudyArguments& arguments) {
  if (!arguments.is_paper || !arguments.figure.empty()) return arguments.figure;
  std::error_code ignored;
  if (std::filesystem::exists(paper_figure, ignored)) {
    throw InputError(fmt::format("{0} exists; give another name with --figure, or --figure {0} to replace it",
                                 paper_figure));
  }
  return paper_figure;
}

void check_row_counts(const std::vector<std::size_t>& counts, const Problem& problem) {
  if (counts.empty()) return;
  const auto* data = std::get_if<Regression>(&problem.model);
  if (!data) throw InputError("--row-counts needs a problem with rows: regress or demo");
  if (const std::size_t most = std::ranges::max(counts); most > data->response.size())
    throw InputError(fmt::format("--row-counts {}: the data have only {} rows", most, data->response.size()));
}

Study run_all(const StudyArguments& arguments, Console& console) {
  Plan plan = plan_for(arguments);
  ProblemArguments source = arguments.problem;
  source.kind = source.kind.value_or(Kind::demo);
  if (source.kind == Kind::demo && !arguments.row_counts.empty())
    source.rows = std::ranges::max(arguments.row_counts);
  Monitor monitor(console, [&] {
    console.warning("the study was stopped before its first run, and nothing was written");
    return ExitStatus::untrusted;
  });
  const Problem problem = monitor.load(source, plan.threads);
  check_row_counts(arguments.row_counts, problem);

  plan.stop = &monitor.stop();
  plan.on_progress = [&](std::string_view text) { monitor.show(text); };
  Study study{.title = problem_title(source)};
  if (arguments.row_counts.empty()) conduct(plan, problem, study);
  for (const std::size_t rows : arguments.row_counts) {
    if (rows == std::get<Regression>(problem.model).response.size()) {
      conduct(plan, problem, study);
    } else {
      conduct(plan, with_fewer_rows(problem, rows), study);
    }
    if (study.interrupted) break;
  }
  console.clear_progress();
  return study;
}

/// Goes on past any that fail, and returns whether all were written.
bool write_all(const Study& study, const StudyArguments& arguments, const std::string& figure,
               Console& console) {
  const bool has_runs = std::ranges::any_of(study.arms, [](const Arm& arm) { return !arm.runs.empty(); });
  bool all_written = true;
  const auto write = [&](const std::string& path, std::string (*text_of)(const Study&)) {
    if (path.empty()) return;
    // An older file is worth more than an empty study.
    const std::string text = has_runs || is_standard_output(path) ? text_of(study) : "";
    if (text.empty()) return console.warning(path + " was not written: the study ended with nothing for it");
    try {
      write_file(path, text);
    } catch (const RunError& error) {
      console.error(error.what());
      all_written = false;
    }
  };
  const auto is_taken = [](const std::string& path) { return !path.empty() && is_standard_output(path); };
  if (std::ranges::none_of(std::array{arguments.csv, arguments.json, figure}, is_taken))
    write("-", study_table);
  write(arguments.csv, study_csv);
  write(arguments.json, study_json);
  write(figure, study_figure);
  if (all_written && has_runs && figure != arguments.figure) console.note("The figure is in " + figure + '.');
  return all_written;
}

}  // namespace

ExitStatus run_study_command(const StudyArguments& arguments, Console& console) {
  if (arguments.quiet) console.be_quiet();
  const output::OutputPath figure{"figure", figure_path(arguments)};
  const std::array<output::OutputPath, 3> paths{{{"csv", arguments.csv}, {"json", arguments.json}, figure}};
  output::check_output_paths(paths, input_paths(arguments.problem));
  output::check_ending(figure, {".svg"});

  const Study study = run_all(arguments, console);
  const auto is_refused = [](const Arm& arm) { return arm.runs.empty() && !arm.failed; };
  if (!study.interrupted && std::ranges::all_of(study.arms, is_refused))
    throw InputError(study.arms.back().skipped);

  const bool all_written = write_all(study, arguments, figure.path, console);
  for (const std::string& note : study.notes) console.note(note);
  const std::vector<std::string> warnings = study_warnings(study);
  for (const std::string& warning : warnings) console.warning(warning);
  for (const Arm& arm : study.arms)
    if (arm.failed) console.error(fmt::format("{}: {}", arm_label(study, arm), arm.skipped));
  if (!all_written || std::ranges::any_of(study.arms, &Arm::failed)) return ExitStatus::failed;
  return warnings.empty() ? ExitStatus::done : ExitStatus::untrusted;
}

}  // namespace carom::detail::cli
