// Rounds, abridges and aligns the estimates.
#include "output/table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "carom/output.hpp"
#include "options/mention.hpp"
#include "options/spelling.hpp"
#include "output/flux_table.hpp"
#include "output/numbers.hpp"
#include "support/messages.hpp"

namespace carom::detail::output {
namespace {

constexpr std::size_t most_rows = 200;
constexpr std::size_t widest_name = 60;

bool is_scale(double value) { return value > 0 && std::isfinite(value); }

Row estimate_row(const Estimate& e) {
  // Digits stop at the first of the Monte Carlo error, but the sd keeps two at least.
  const bool has_error = is_scale(e.sd) && is_scale(e.mcse);
  const int place = has_error ? std::min(leading_place(e.mcse), leading_place(e.sd) - 1) : 0;
  const auto number = [&](double x) {
    return has_error ? to_place(x, place) : fmt::format("{:.10g}", x + 0.0);
  };
  // Beside a heavy tail, the quantiles lie far closer together than that.
  const double gap = std::min(e.q95 - e.q50, e.q50 - e.q05);
  const auto quantile = [&](double x) {
    return has_error && is_scale(gap) && leading_place(gap) <= place ? to_place(x, leading_place(gap) - 1)
                                                                     : number(x);
  };
  return {shortened(e.name, widest_name),
          number(e.mean),
          number(e.sd),
          has_error ? to_place(e.mcse, leading_place(e.mcse) - 1) : number(e.mcse),
          quantile(e.q05),
          quantile(e.q50),
          quantile(e.q95),
          e.ess ? whole(*e.ess) : "-",
          e.rhat ? to_place(*e.rhat, -3) : "-"};
}

Row heading(const std::string& kind) {
  return {kind, "mean", "sd", "mcse", "5%", "50%", "95%", "ESS", "R-hat"};
}

std::vector<Row> flux_rows(const Result& result, const FluxSummary& fluxes) {
  std::vector<Row> rows{heading("reaction")};
  const std::vector<std::size_t> shown = fluxes_to_show(result, fluxes, most_rows);
  for (const std::size_t j : shown) {
    rows.push_back(estimate_row(result.parameters.at(j)));
    if (std::ranges::binary_search(fluxes.looped, j)) rows.back()[0] += " *";
  }
  for (std::string& line : flux_remarks(result, fluxes, shown.size())) rows.push_back({std::move(line)});
  return rows;
}

}  // namespace

std::vector<std::size_t> abridged(std::span<const Estimate> estimates, std::size_t most) {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  const auto ess = [&](const Estimate& e) { return e.ess.value_or(infinity); };
  const auto rhat = [](const Estimate& e) { return e.rhat.value_or(0); };
  const auto slowest = std::ranges::min_element(estimates, {}, ess);
  const auto least_settled = std::ranges::max_element(estimates, {}, rhat);
  const std::size_t count = estimates.size();
  std::vector<std::size_t> kept;
  for (std::size_t i = 0; i < count; ++i) {
    const auto here = estimates.begin() + i;
    const bool at_an_end = i < most / 5 || count - i <= most / 20;
    if (count <= most || at_an_end || here == slowest || here == least_settled) kept.push_back(i);
  }
  return kept;
}

std::vector<std::size_t> parameters_to_show(const Result& result, std::size_t most) {
  return result.fluxes ? fluxes_to_show(result, *result.fluxes, most) : abridged(result.parameters, most);
}

std::vector<Row> estimate_rows(std::span<const Estimate> estimates, const std::string& kind) {
  std::vector<Row> rows{heading(kind)};
  const std::vector<std::size_t> kept = abridged(estimates, most_rows);
  std::size_t next = 0;
  for (const std::size_t i : kept) {
    if (i > next) rows.push_back({fmt::format("... {} more", whole(i - next))});
    rows.push_back(estimate_row(estimates[i]));
    next = i + 1;
  }
  if (kept.size() < estimates.size()) {
    rows.push_back({fmt::format("The lowest ESS and the highest R-hat are shown; {} gives all {}.",
                                option("json"), whole(estimates.size()))});
  }
  return rows;
}

std::vector<std::vector<Row>> estimate_tables(const Result& result) {
  std::vector<std::vector<Row>> tables = {result.fluxes ? flux_rows(result, *result.fluxes)
                                                        : estimate_rows(result.parameters)};
  if (!result.derived.empty()) tables.push_back(estimate_rows(result.derived, "derived"));
  if (!result.predictions.empty()) tables.push_back(estimate_rows(result.predictions, "prediction"));
  return tables;
}

std::string aligned(std::span<const Row> rows, std::size_t text_columns) {
  std::vector<std::size_t> widths;
  for (const Row& row : rows) {
    if (row.size() == 1) continue;
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], display_width(row[i]));
  }
  std::string text;
  for (const Row& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      const std::size_t slack = row.size() == 1 ? 0 : widths[i] - display_width(row[i]);
      const bool flush_left = i < text_columns;
      text.append(i == 0 ? 0 : 2, ' ').append(flush_left ? 0 : slack, ' ').append(printable(row[i]));
      if (flush_left && i + 1 < row.size()) text.append(slack, ' ');
    }
    text += '\n';
  }
  return text;
}

std::string device_in_words(const RunInfo& run) {
  const std::string device(spelling(run.device));
  return run.hardware.empty() ? device : fmt::format("{} ({})", device, run.hardware);
}

std::string sampler_in_words(const RunInfo& run) {
  std::string name(spelling(run.sampler));
  if (run.legs == 0) return name;
  return fmt::format("{} ({} a test)", name,
                     run.kicks > 0 ? counted(run.kicks, "kick") : counted(run.legs, "leg"));
}

std::string phase_times(const RunInfo& run) {
  const auto [setup, warmup, sampling] = run.seconds;
  return fmt::format("{}: set-up {}, warm-up {}, sampling {}", duration(setup + warmup + sampling),
                     duration(setup), duration(warmup), duration(sampling));
}

std::string caveat(const Result& result) {
  if (result.interrupted) {
    return result.parameters.empty() ? "Interrupted before sampling began: there are no estimates."
                                     : "Interrupted: these are partial results, as far as the run had got.";
  }
  return result.trustworthy ? "" : "Do not trust these results: the diagnostics failed. See the warnings.";
}

}  // namespace carom::detail::output

namespace carom {

std::string table_text(const Result& result) {
  using namespace detail;
  using namespace detail::output;
  std::vector<Row> rows;
  for (const std::vector<Row>& table : estimate_tables(result)) {
    rows.insert(rows.end(), table.begin(), table.end());
    rows.push_back({""});
  }
  std::string text = result.parameters.empty() ? "" : aligned(rows);
  const RunInfo& run = result.run;
  text += fmt::format("{} of {} on {}, seed {}\n{}\n", counted(run.chains, "chain", whole),
                      sampler_in_words(run), printable(device_in_words(run)), run.seed, phase_times(run));
  if (const std::string sentence = caveat(result); !sentence.empty()) text += sentence + '\n';
  return text;
}

}  // namespace carom
