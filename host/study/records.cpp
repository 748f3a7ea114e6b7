// A study for programs: every run as CSV, and the comparisons as JSON.
#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "options/spelling.hpp"
#include "output/escape.hpp"
#include "study/comparison.hpp"
#include "study/writers.hpp"

namespace carom::detail::study {
namespace {

using Json = nlohmann::ordered_json;

Json or_null(std::optional<double> value) { return value ? Json(*value) : Json(); }
std::string or_empty(std::optional<double> value) { return value ? fmt::format("{}", *value) : ""; }

const char* sampler_name(const Arm& arm) {
  return algorithm_names.at(static_cast<std::size_t>(arm.method.algorithm));
}
const char* precondition_name(const Arm& arm) { return arm.method.options.precondition ? "auto" : "none"; }
const char* name_of(Quantity quantity) { return quantity_names.at(static_cast<std::size_t>(quantity)); }

void add_csv_lines(std::string& csv, const Study& study, const Arm& arm, const Run& run) {
  const std::string start =
      fmt::format("{},{},{},{},{},{},{},{}", output::csv_field(arm.method.label), sampler_name(arm),
                  run.gradient ? spelling(*run.gradient) : "", precondition_name(arm),
                  or_empty(run.refresh_rate), or_empty(arm.step_size), arm.rows, run.seed);
  for (const Measurements* all : {&run.path, &run.draws}) {
    const auto add = [&](std::string_view quantity, std::string_view name,
                         std::span<const Measurement> part) {
      const Rates ess = rates_of(run, part);
      if (!ess.a_run) return;
      const Measurement& one = part.front();
      const std::string estimate =
          quantity == name_of(Quantity::parameters)
              ? ",,"
              : fmt::format("{},{},{}", one.mean, std::sqrt(one.variance), std::sqrt(one.mean_variance));
      csv += fmt::format("{},{},{},{},{},{},{},{},{},{}\n", start, all == &run.path ? "path" : "draws",
                         quantity, output::csv_field(name), estimate, *ess.a_run, run.epochs.sampling,
                         run.seconds.sampling, or_empty(ess.an_epoch), or_empty(ess.a_second));
    };
    for (const Quantity quantity : study.quantities) add(name_of(quantity), "", part_of(*all, quantity));
    for (std::size_t i = 0; i < study.parameters.size(); ++i)
      add("parameter", study.parameters[i], {&(*all)[i], 1});
  }
}

Json phases_json(const ByPhase<double>& phases) {
  return {{"setup", phases.setup}, {"warmup", phases.warmup}, {"sampling", phases.sampling}};
}

Json ess_json(const Rates& ess) {
  return {{"ess", or_null(ess.a_run)},
          {"ess_per_epoch", or_null(ess.an_epoch)},
          {"ess_per_second", or_null(ess.a_second)}};
}

Json run_json(const Study& study, const Run& run) {
  Json ess = Json::object();
  for (const Quantity quantity : study.quantities)
    ess[name_of(quantity)] = or_null(rates_of(run, part_of(run.path, quantity)).a_run);
  return {{"seed", run.seed},
          {"gradient", run.gradient ? Json(spelling(*run.gradient)) : Json()},
          {"refresh_rate", or_null(run.refresh_rate)},
          {"acceptance", or_null(run.acceptance)},
          {"epochs", phases_json(run.epochs)},
          {"seconds", phases_json(run.seconds)},
          {"ess", ess}};
}

Json arm_json(const Study& study, const Arm& arm) {
  Json json{{"method", arm.method.label},
            {"sampler", sampler_name(arm)},
            {"precondition", precondition_name(arm)},
            {"rows", arm.rows}};
  if (!arm.skipped.empty()) {
    json[arm.failed ? "failed" : "skipped"] = arm.skipped;
    return json;
  }
  json[arm.method.is_baseline() ? "iterations" : "time"] = arm.length;
  if (arm.step_size) json["step_size"] = *arm.step_size;
  json["draws"] = arm.draws;
  json["quantities"] = Json::object();
  for (const Run& run : arm.runs) json["runs"].push_back(run_json(study, run));
  return json;
}

}  // namespace

std::string study_csv(const Study& study) {
  std::string csv =
      "method,sampler,gradient,precondition,refresh_rate,step_size,rows,seed,estimator,quantity,name,"
      "mean,sd,mcse,ess,epochs,seconds,ess_per_epoch,ess_per_second\n";
  for (const Arm& arm : study.arms)
    for (const Run& run : arm.runs) add_csv_lines(csv, study, arm, run);
  return csv;
}

std::string study_json(const Study& study) {
  Json arms = Json::array();
  for (const Arm& arm : study.arms) arms.push_back(arm_json(study, arm));
  for (const Quantity quantity : study.quantities) {
    for (const Comparison& one : compare(study, quantity)) {
      arms[one.arm - study.arms.data()]["quantities"][name_of(quantity)] = {
          {"batch_means", ess_json(one.batch_means)},
          {"across_runs", ess_json(one.across_runs)},
          {"gain_per_epoch", or_null(one.gain.an_epoch)},
          {"gain_per_second", or_null(one.gain.a_second)},
          {"gain_over_draws", or_null(one.gain_over_draws)}};
    }
  }
  const Json all{{"format", 1},          {"version", CAROM_VERSION},
                 {"title", study.title}, {"interrupted", study.interrupted},
                 {"methods", arms},      {"warnings", study_warnings(study)}};
  return all.dump(1, ' ', true, Json::error_handler_t::replace) + '\n';
}

}  // namespace carom::detail::study
