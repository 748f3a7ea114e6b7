// A study as text for a terminal.
#include <fmt/core.h>

#include <algorithm>

#include "options/mention.hpp"
#include "options/spelling.hpp"
#include "output/numbers.hpp"
#include "output/table.hpp"
#include "study/comparison.hpp"
#include "study/writers.hpp"
#include "support/messages.hpp"

namespace carom::detail::study {
namespace {

using output::Row;

constexpr const char* legend =
    "batches, runs: ESS by batch means, and from the spread across runs.\ngain: how many times smaller the "
    "variance is than the first method's, at equal cost.\npath gain: the same for the whole path against its "
    "evenly spaced draws.\n";

std::string times(std::optional<double> gain) { return gain ? rounded(gain) + 'x' : "-"; }

std::string quantity_table(const Study& study, Quantity quantity) {
  const std::vector<Comparison> comparisons = compare(study, quantity);
  if (comparisons.empty()) return "";
  const bool has_epochs = comparisons.front().batch_means.an_epoch.has_value();
  std::vector<Row> rows{{"", "ESS", "ESS/epoch", "", "", "ESS/second", "", "", "path"},
                        {"method", "a run", "batches", "runs", "gain", "batches", "runs", "gain", "gain"}};
  for (const Comparison& one : comparisons) {
    rows.push_back({arm_label(study, *one.arm),
                    (one.is_too_short() ? "<" : "") + rounded(one.batch_means.a_run),
                    rounded(one.batch_means.an_epoch), rounded(one.across_runs.an_epoch),
                    times(one.gain.an_epoch), rounded(one.batch_means.a_second),
                    rounded(one.across_runs.a_second), times(one.gain.a_second), times(one.gain_over_draws)});
  }
  if (!has_epochs)
    for (Row& row : rows) row.erase(row.begin() + 2, row.begin() + 5);
  return fmt::format("{}\n{}\n", quantity_in_words(quantity), output::aligned(rows));
}

std::string setting_of(const Arm& arm) {
  const Run& first = arm.runs.front();
  if (!first.acceptance) {
    const std::string refreshing = fmt::format("refresh rate {:.3g}", *first.refresh_rate);
    return arm.method.algorithm == Algorithm::harmonic
               ? refreshing
               : fmt::format("gradient {}, {}", spelling(*first.gradient), refreshing);
  }
  double accepted = 0;
  for (const Run& run : arm.runs) accepted += *run.acceptance / static_cast<double>(arm.runs.size());
  return fmt::format("{}, {:.0f}% accepted",
                     arm.step_size ? fmt::format("step {:.3g}", *arm.step_size) : "tested legs",
                     100 * accepted);
}

std::string settings_table(const Study& study) {
  std::vector<Row> rows{{"method", "setting", "runs", "length of a run", "draws"}};
  for (const Arm& arm : study.arms) {
    if (arm.runs.empty()) continue;
    rows.push_back({arm_label(study, arm), setting_of(arm), std::to_string(arm.runs.size()),
                    arm.method.is_baseline() ? counted(arm.length, "iteration", output::whole)
                                             : "time " + rounded(arm.length),
                    output::whole(arm.draws)});
  }
  return rows.size() > 1 ? output::aligned(rows, 2) + '\n' + legend : "";
}

}  // namespace

std::string rounded(std::optional<double> value) {
  if (!value) return "-";
  if (*value >= 999.5) return output::whole(*value);
  return *value > 0 ? output::to_place(*value, output::leading_place(*value) - 2) : "0";
}

std::string arm_label(const Study& study, const Arm& arm) {
  if (study.arms.front().rows == study.arms.back().rows) return arm.method.label;
  return fmt::format("{}, {}", arm.method.label, counted(arm.rows, "row", output::whole));
}

std::string quantity_in_words(Quantity quantity) {
  if (quantity == Quantity::parameters) return "all parameters";
  return quantity == Quantity::f1 ? "f1, the mean coefficient" : "f2, the log posterior";
}

std::string study_table(const Study& study) {
  std::string text = printable(study.title) + "\n\n";
  for (const Quantity quantity : study.quantities) text += quantity_table(study, quantity);
  text += settings_table(study);
  for (const Arm& arm : study.arms) {
    if (arm.skipped.empty()) continue;
    text += fmt::format("{} {}: {}\n", arm.failed ? "Failed" : "Skipped", arm_label(study, arm),
                        printable_lines(arm.skipped));
  }
  return text;
}

std::vector<std::string> study_warnings(const Study& study) {
  std::vector<const Arm*> too_short;
  std::vector<const Arm*> disagreeing;
  std::vector<const Arm*> compared;
  for (const Quantity quantity : study.quantities) {
    for (const Comparison& one : compare(study, quantity)) {
      compared.push_back(one.arm);
      if (one.is_too_short()) too_short.push_back(one.arm);
      if (one.runs_disagree()) disagreeing.push_back(one.arm);
    }
  }
  std::vector<std::string> warnings;
  if (study.interrupted)
    warnings.emplace_back("the study was stopped early; it shows the runs that finished");
  for (const Arm& arm : study.arms) {
    if (std::ranges::count(too_short, &arm) > 0) {
      warnings.push_back(
          fmt::format("the runs of {} have an ESS below {}, so batch means overstate it; raise {} or {}, or "
                      "go by the spread across runs",
                      arm_label(study, arm), least_sound_ess, option("max_epochs"), option("target_ess")));
    } else if (std::ranges::count(disagreeing, &arm) > 0) {
      warnings.push_back(
          fmt::format("the runs of {} disagree far more than batch means allow, so some may be stuck; go by "
                      "the spread across runs",
                      arm_label(study, arm)));
    } else if (!arm.runs.empty() && std::ranges::count(compared, &arm) == 0) {
      warnings.push_back(fmt::format("the runs of {} never moved", arm_label(study, arm)));
    }
  }
  return warnings;
}

}  // namespace carom::detail::study
