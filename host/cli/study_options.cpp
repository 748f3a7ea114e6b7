// The spelling, help and range of each option of `carom study`.
#include <fmt/core.h>

#include <algorithm>
#include <limits>

#include "carom/error.hpp"
#include "cli/flags.hpp"
#include "cli/study_command.hpp"
#include "options/spelling.hpp"
#include "support/limits.hpp"

namespace carom::detail::cli {
namespace {

using namespace study;

constexpr std::uint64_t most_runs = 100'000;
constexpr std::uint64_t least_target_ess = 200;  // Safely above least_sound_ess.
constexpr std::uint64_t most_ess_or_draws = 1'000'000;

constexpr const char* study_examples = R"(Examples:
  carom study paper
  carom study demo --gradients cv,cv-importance,cv2 --row-counts 1e3,1e4 --figure rows.svg
  carom study uniform fluxes.ine --samplers bps,zigzag --refresh-rates 0.1,0.3,1 --csv runs.csv

With no command, the problem is the demo's.)";

/// A list's items, each read by `read`.
template <class Item, class Read>
Command::Setter set_list(std::vector<Item>& target, Read read) {
  return [&target, read](const std::string& text) {
    target.clear();
    for (const std::string& word : comma_list(text)) {
      const auto item = static_cast<Item>(read(word));
      if (std::ranges::count(target, item) > 0) throw InputError(word + " is in the list twice");
      target.push_back(item);
    }
  };
}

template <std::size_t Count>
auto one_of(std::array<const char*, Count> names) {
  return [names](std::string_view word) { return choice_index(word, names); };
}

void add_row_counts(const Command& group, StudyArguments& arguments) {
  group.option("--row-counts", "1e3,1e4", "Rows to generate for demo, or to keep of a regression's",
               set_list(arguments.row_counts,
                        [](std::string_view word) { return whole_number(word, 1, limits::rows); }));
}

void add_lists(const Command& command, StudyArguments& arguments) {
  const Command group = command.under("What to compare (with no list: mala, hmc and the --sampler)");
  MethodLists& lists = arguments.lists;
  group.option("--samplers", "A,B", "Of " + alternatives(algorithm_names),
               set_list(lists.samplers, one_of(algorithm_names)));
  group.option("--gradients", "A,B", "Of " + alternatives(spellings(Gradient{})),
               set_list(lists.gradients, one_of(spellings(Gradient{}))));
  group.option("--refresh-rates", "0.3,1", "Refreshments a unit of time",
               set_list(lists.refresh_rates, non_negative_number));
  group.option("--preconditions", "none,auto", "Without whitening and with it",
               set_list(lists.preconditions, one_of(std::array{"none", "auto"})));
  add_row_counts(group, arguments);
}

void add_run_options(const Command& command, StudyArguments& arguments) {
  const Command group = command.under("Runs");
  Plan& plan = arguments.plan;
  group.option("--runs", "N", fmt::format("Runs of each method, one chain each (default: {})", plan.runs),
               set_whole(plan.runs, 1, most_runs));
  group.option("--seed", "S", fmt::format("The first run's seed (default: {})", plan.seed),
               set_whole(plan.seed, 0, std::numeric_limits<std::uint64_t>::max()));
  group.option("--target-ess", "N", "About the ESS of a run (default: 1000; 300 for paper)",
               set_whole(arguments.target_ess, least_target_ess, most_ess_or_draws));
  group.option("--max-epochs", "E",
               fmt::format("About the most that a run takes (default: {:g})", plan.max_epochs),
               [&plan](const std::string& text) { plan.max_epochs = positive_number(text); });
  group.option("--draws-per-run", "N", "Draws to set against the whole path (default: the target ESS)",
               set_whole(plan.draws, 1, most_ess_or_draws));
  group.option("--threads", "N", "Runs at a time (default: one for each core)",
               set_whole(plan.threads, 1, limits::threads));
}

void add_file_options(const Command& command, StudyArguments& arguments) {
  const Command group = command.under("Output");
  group.option("--csv", "FILE", "Every run's measurements, one a line", set_text(arguments.csv));
  group.option("--json", "FILE", "The comparisons; - puts them alone on standard output",
               set_text(arguments.json));
  group.option("--figure", "FILE.svg", "Box plots of the runs (default for paper: figure1.svg)",
               set_text(arguments.figure));
  group.flag("-q,--quiet", "No notes or progress; warnings and errors stay",
             [&arguments] { arguments.quiet = true; });
}

}  // namespace

void add_study_command(const Command& parent, StudyArguments& arguments) {
  const Command study = parent.subcommand("study", "Repeated runs that compare samplers and estimators",
                                          study_examples, [&arguments] { arguments.is_chosen = true; });
  const Command paper = study.subcommand("paper", "The paper's Figure 1: MALA, HMC, its BPS and carom's",
                                         "Example:\n  carom study paper --figure figure1.svg",
                                         [&arguments] { arguments.is_paper = true; });
  add_row_counts(paper.under("Problem"), arguments);
  paper.under("Problem").option("--cols", "P",
                                fmt::format("Coefficients (default: {})", arguments.problem.columns),
                                set_whole(arguments.problem.columns, 1, limits::dense_dimension));
  add_run_options(paper, arguments);
  add_file_options(paper, arguments);

  std::vector<Command> commands = add_problem_commands(study, arguments.problem);
  commands.push_back(study);
  for (const Command& command : commands) {
    add_lists(command, arguments);
    add_run_options(command, arguments);
    add_file_options(command, arguments);
    add_flags(command.under("Sampler"), OptionGroup::sampler, arguments.options);
  }
}

}  // namespace carom::detail::cli
