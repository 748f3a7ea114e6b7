// The report's sections and style sheet.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "carom/error.hpp"
#include "carom/output.hpp"
#include "options/spelling.hpp"
#include "output/curve_figure.hpp"
#include "output/escape.hpp"
#include "output/figures.hpp"
#include "output/fit_figures.hpp"
#include "output/numbers.hpp"
#include "output/path_figure.hpp"
#include "output/table.hpp"
#include "support/messages.hpp"
#include "support/parameters.hpp"

namespace carom::detail::output {
namespace {

constexpr std::size_t most_plotted = 100;
constexpr std::size_t most_listed = 30;

constexpr std::string_view head = R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
body { font: 15px/1.5 system-ui, sans-serif; color: #1f2933; background: #fff; max-width: 1040px;
       margin: 0 auto; padding: 16px 16px 48px; overflow-wrap: anywhere; }
h1 { font-size: 1.4em; line-height: 1.3; margin: .5em 0; }
h2 { font-size: 1.15em; margin: 1.5em 0 .2em; }
.hint, footer, figcaption span, dt { color: #52606d; }
.hint { margin: 0 0 .7em; font-size: .92em; }
.verdict { padding: 8px 12px; border-left: 4px solid #009e73; background: #e9f7f2; }
.verdict.bad { border-color: #c2410c; background: #fdeee6; font-weight: 600; }
.scroll { overflow-x: auto; }
.scroll + .scroll { margin-top: 1.2em; }
.narrow { display: none; }
@media (max-width: 640px) { .narrow { display: inline; } }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; white-space: nowrap; }
th, td { padding: 3px 10px; text-align: right; border-bottom: 1px solid #e4e7eb; }
thead th { border-color: #7b8794; }
tr > :first-child { text-align: left; position: sticky; left: 0; background: #fff; padding-left: 0;
                    max-width: 40vw; overflow: hidden; text-overflow: ellipsis; }
.panels, .pair { display: grid; gap: 12px 28px; }
.panels { grid-template-columns: repeat(auto-fill, minmax(min(290px, 100%), 1fr)); }
.pair { grid-template-columns: repeat(auto-fit, minmax(min(380px, 100%), 1fr)); }
figure { margin: 0; break-inside: avoid; }
figcaption { font-weight: 600; }
figcaption span { font-weight: 400; margin-left: .5em; }
svg { display: block; width: 100%; max-width: 520px; height: auto; }
dl { display: grid; grid-template-columns: minmax(7em, max-content) minmax(55%, 1fr); gap: 3px 20px; }
dd { margin: 0; }
ul { padding-left: 1.3em; margin: .4em 0; }
li, pre { white-space: pre-wrap; }
pre { background: #f3f5f7; padding: 12px; user-select: all; }
footer { margin-top: 2em; font-size: .92em; }
</style>
)";

/// `body` is HTML already; without one there is no section.
std::string section(std::string_view heading, std::string_view hint, std::string_view body) {
  if (body.empty()) return "";
  return fmt::format("<section><h2>{}</h2><p class=\"hint\">{}</p>\n{}</section>\n", heading, hint, body);
}

std::string side_by_side(std::string_view html) {
  return fmt::format("<div class=\"pair\">{}</div>\n", html);
}

std::string list(std::span<const std::string> items) {
  std::string html;
  for (const std::string& item : items.first(std::min(items.size(), most_listed))) {
    html += fmt::format("<li>{}</li>\n", html_text(item));
  }
  if (items.size() > most_listed)
    html += fmt::format("<li>and {} more</li>", whole(items.size() - most_listed));
  return html.empty() ? html : fmt::format("<ul>{}</ul>", html);
}

std::string verdict(const Result& result) {
  const std::string sentence = caveat(result);
  if (!sentence.empty()) return fmt::format("<p class=\"verdict bad\">{}</p>\n", sentence);
  return "<p class=\"verdict\">The run finished and passed its diagnostics.</p>\n";
}

std::string table_row(const Row& row, std::string_view tag) {
  if (row.size() == 1) return fmt::format("<tr><td colspan=\"9\">{}</td></tr>\n", html_text(row[0]));
  std::string cells;
  for (const std::string& cell : row) cells += fmt::format("<{0}>{1}</{0}>", tag, html_text(cell));
  return fmt::format("<tr>{}</tr>\n", cells);
}

std::string tables(const Result& result) {
  std::string html;
  for (const std::vector<Row>& rows : estimate_tables(result)) {
    std::string body;
    for (const Row& row : std::span(rows).subspan(1)) body += table_row(row, "td");
    html += fmt::format("<div class=\"scroll\"><table><thead>{}</thead><tbody>{}</tbody></table></div>",
                        table_row(rows[0], "th"), body);
  }
  return html;
}

std::string figure(std::string_view caption, std::string_view remark, const svg::Plot& plot) {
  return fmt::format("<figure><figcaption>{}<span>{}</span></figcaption>{}</figure>\n", html_text(caption),
                     remark, plot.element());
}

std::string curves_and_checks(const Problem& problem, const Result& result) {
  const auto* data = std::get_if<Regression>(&problem.model);
  if (!data || data->response.empty() || result.parameters.size() != parameter_count(problem)) return "";
  const FittedRows rows(*data, result);
  const std::size_t drawn = result.draws.values.empty() ? 0 : std::min(problem.curves.size(), most_listed);
  std::string curves;
  for (const CurveBasis& curve : std::span(problem.curves).first(drawn))
    if (curve.multipliers.empty() || std::ranges::any_of(curve.multipliers, std::identity()))
      curves += figure(curve.term, "", curve_plot(problem, result, rows, curve));
  std::string checks;
  for (const FitCheck& check : fit_checks(problem, rows))
    checks += section(check.heading, check.hint, check.plot.element());
  return section("Curves",
                 fmt::format(
                     "The median and central 90% of the expected response, with other terms at their means. "
                     "Dots are {}, moved by the fitted effect of those terms.",
                     is_coarse(*data) ? "the means of groups of rows" : "rows"),
                 curves.empty() ? "" : side_by_side(curves)) +
         side_by_side(checks);
}

std::string overview(const Problem& problem, const Result& result, std::span<const std::size_t> plotted) {
  std::string html =
      section("Intervals", "Medians and central 90% intervals.", interval_plot(result, plotted).element());
  const std::vector<std::size_t> plane = liveliest_plane(problem, result);
  if (!plane.empty() && !result.events.empty()) {
    html += section("The path among the walls",
                    "One chain's path (blue) reflects off the walls (orange). Its other turns are bounces, "
                    "refreshments or walls that involve other parameters. Grey dots are draws.",
                    path_plot(problem, result, plane).element());
  } else if (plane.size() == 2 && !result.draws.values.empty()) {
    html += section("Draws among the walls", "Grey dots are draws, and walls are orange.",
                    path_plot(problem, result, plane).element());
  }
  return side_by_side(html);
}

std::string bounds_in_words(Range bounds) {
  const bool below = std::isfinite(bounds.low);
  const bool above = std::isfinite(bounds.high);
  // Adding zero turns -0 into 0.
  if (below && above) return fmt::format("in [{:g}, {:g}]", bounds.low + 0.0, bounds.high + 0.0);
  if (below) return fmt::format("≥ {:g}", bounds.low + 0.0);
  return above ? fmt::format("≤ {:g}", bounds.high + 0.0) : "";
}

std::string marginals_and_traces(const Problem& problem, const Result& result,
                                 std::span<const std::size_t> plotted) {
  std::string marginals;
  std::string traces;
  for (const std::size_t i : plotted) {
    const Estimate& estimate = result.parameters[i];
    if (estimate.sd == 0 || result.draws.values.empty()) continue;
    const Range bounds = bounds_of(problem, i);
    marginals += figure(estimate.name, bounds_in_words(bounds), marginal_plot(result, i, bounds));
    traces += figure(estimate.name, "", trace_plot(result, i));
  }
  if (marginals.empty()) return "";
  const auto grid = [](const std::string& panels) {
    return fmt::format("<div class=\"panels\">{}</div>", panels);
  };
  const std::string draws = counted(result.draws.chains * result.draws.per_chain, "draw", whole);
  return section("Marginals",
                 fmt::format("Histograms of {}. The dashed line is the mean; orange marks a bound.", draws),
                 grid(marginals)) +
         section("Traces",
                 "The first chains' draws in order, after warm-up. They should overlap, with no trend.",
                 grid(traces));
}

/// The most worrying value of a diagnostic, and whose it is. `sign` is -1 where low values are the worry.
std::string worst(const Result& result, std::optional<double> Estimate::* diagnostic, double sign,
                  int place) {
  const auto worry = [&](const Estimate& e) { return e.*diagnostic ? sign * *(e.*diagnostic) : -HUGE_VAL; };
  const Estimate& found = *std::ranges::max_element(result.parameters, {}, worry);
  if (!(found.*diagnostic)) return "none";
  const double value = *(found.*diagnostic);
  return fmt::format("{} ({})", place == 0 ? whole(value) : to_place(value, place), found.name);
}

std::string diagnostics(const Result& result) {
  const RunInfo& run = result.run;
  std::string html;
  const auto fact = [&](std::string_view name, const std::string& value) {
    html += fmt::format("<dt>{}</dt><dd>{}</dd>\n", name, html_text(value));
  };
  fact("Lowest ESS", worst(result, &Estimate::ess, -1, 0));
  fact("Highest R-hat", worst(result, &Estimate::rhat, 1, -3));
  const bool is_straight = run.sampler != Sampler::harmonic && run.sampler != Sampler::billiard;
  const EventCounts& events = run.events;
  if (is_straight) fact("Bound violations", whole(run.bound_violations));
  fact("Chains", fmt::format("{} on {}, seed {}", whole(run.chains), device_in_words(run), run.seed));
  fact("Sampler", is_straight
                      ? fmt::format("{}, {} gradient, {}-bit, refreshment rate {:.3g}", spelling(run.sampler),
                                    spelling(run.gradient), run.float_bits, run.refresh_rate)
                      : fmt::format("{}, {}-bit", sampler_in_words(run), run.float_bits));
  fact("Trajectory time", fmt::format("{:.6g} a chain, after {:.6g} of warm-up", run.time, run.warmup_time));
  const std::string turns =
      run.legs == 0
          ? counted(events.bounces, "bounce", whole)
          : fmt::format("{} ({} refused)", counted(events.candidates, "test", whole), whole(events.bounces));
  fact("Events", fmt::format("{}, {}, {}", turns, counted(events.reflections, "reflection", whole),
                             counted(events.refreshments, "refreshment", whole)));
  if (run.rows > 0) {
    const double epochs = static_cast<double>(run.data_evaluations.sampling) / run.rows;
    fact("Data", fmt::format("{}, {:.6g} epochs while sampling", counted(run.rows, "row", whole), epochs));
  }
  fact("Time taken", phase_times(run));
  return fmt::format("<dl>{}</dl>", html);
}

std::vector<std::string> constraint_texts(const Problem& problem) {
  std::vector<std::string> texts;
  const std::size_t own =
      problem.network ? std::min(problem.network->own_constraints, problem.constraints.size()) : 0;
  if (own > 0) texts.emplace_back("The model's balances and bounds");
  for (const Constraint& constraint : std::span(problem.constraints).subspan(own)) {
    const bool is_new = texts.empty() || texts.back() != constraint.text;
    if (is_new && !constraint.text.empty()) texts.push_back(constraint.text);
  }
  return texts;
}

std::vector<std::string> prior_texts(const Problem& problem) {
  const auto* data = std::get_if<Regression>(&problem.model);
  if (!data) return {};
  const std::vector<std::string> names = parameter_names(problem);
  std::vector<std::string> texts;
  for (const Prior& prior : priors_of(*data))
    if (!is_flat(prior)) texts.push_back(prior_text(prior, names.at(prior.parameter)));
  return texts;
}

std::string estimates(const Problem& problem, const Result& result) {
  if (result.parameters.empty()) return "";
  const std::vector<std::size_t> plotted = parameters_to_show(result, most_plotted);
  std::string hint =
      "mcse is the Monte Carlo error of the mean, ESS the effective sample size. R-hat should be near 1."
      "<span class=\"narrow\"> The table scrolls sideways.</span>";
  if (plotted.size() < result.parameters.size()) {
    hint += fmt::format(" The plots show {} of the {} parameters.", plotted.size(),
                        whole(result.parameters.size()));
  }
  return section("Estimates", hint, tables(result)) + curves_and_checks(problem, result) +
         overview(problem, result, plotted) + marginals_and_traces(problem, result, plotted) +
         section("Diagnostics", "", diagnostics(result));
}

}  // namespace

}  // namespace carom::detail::output

namespace carom {

std::string report_html(const Result& result, const ReportDetails& details) {
  using namespace detail::output;
  Problem unconstrained;
  for (const Estimate& estimate : result.parameters) unconstrained.names.push_back(estimate.name);
  if (!result.events.empty()) unconstrained.names.resize(result.events.front().position.size());
  const Problem& problem = details.problem ? *details.problem : unconstrained;
  if (!result.parameters.empty() && problem.names.size() > result.parameters.size())
    throw InputError(
        "the report's problem has more variables than its result; give the one that was sampled");
  std::string page =
      fmt::format("{0}<title>{1}</title></head>\n<body><h1>{1}</h1>\n", head, html_text(details.title));
  page += verdict(result);
  page += section("Warnings", "", list(result.warnings));
  page += estimates(problem, result);
  page += section("Constraints", "", list(constraint_texts(problem)));
  page += section("Priors", "Any other parameter's is flat.", list(prior_texts(problem)));
  page += section("What was read", "", list(problem.notes));
  if (!details.command.empty())
    page += section("To repeat this run", "", fmt::format("<pre>{}</pre>", html_text(details.command)));
  return page + "<footer>carom " CAROM_VERSION "</footer></body></html>\n";
}

}  // namespace carom
