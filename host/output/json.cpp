// Writes JSON one line a parameter, so that millions of them need no tree in memory.

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "carom/output.hpp"
#include "options/spelling.hpp"

namespace carom {
namespace {

using detail::spelling;

using Json = nlohmann::ordered_json;

// ASCII alone reads the same in any locale and is harmless on a terminal.
std::string text_of(const Json& value) { return value.dump(-1, ' ', true, Json::error_handler_t::replace); }

Json or_null(const std::optional<double>& value) { return value ? Json(*value) : Json(); }

Json estimate_json(const Estimate& e) {
  return {{"name", e.name},        {"mean", e.mean},          {"sd", e.sd},   {"mcse", e.mcse},
          {"ess", or_null(e.ess)}, {"rhat", or_null(e.rhat)}, {"q05", e.q05}, {"q50", e.q50},
          {"q95", e.q95},          {"sd_mcse", e.sd_mcse}};
}

template <class T>
Json phases_json(const ByPhase<T>& phases) {
  return {{"setup", phases.setup}, {"warmup", phases.warmup}, {"sampling", phases.sampling}};
}

Json events_json(const EventCounts& events) {
  return {{"candidates", events.candidates},
          {"bounces", events.bounces},
          {"reflections", events.reflections},
          {"refreshments", events.refreshments}};
}

Json run_json(const RunInfo& run) {
  return {{"device", spelling(run.device)},
          {"hardware", run.hardware},
          {"chains", run.chains},
          {"threads", run.threads},
          {"ranks", run.ranks},
          {"seed", run.seed},
          {"rows", run.rows},
          {"sampler", spelling(run.sampler)},
          {"gradient", spelling(run.gradient)},
          {"float", run.float_bits},
          {"refresh_rate", run.refresh_rate},
          {"warmup_time", run.warmup_time},
          {"time", run.time},
          {"seconds", phases_json(run.seconds)},
          {"data_evaluations", phases_json(run.data_evaluations)},
          {"events", events_json(run.events)},
          {"bound_violations", run.bound_violations},
          {"legs", run.legs},
          {"kicks", run.kicks}};
}

void write_member(const Sink& sink, std::string_view key, const Json& value) {
  sink(fmt::format(",\n \"{}\": {}", key, text_of(value)));
}

void write_list(const Sink& sink, std::string_view key, std::size_t count,
                const std::function<Json(std::size_t)>& item) {
  sink(fmt::format(",\n \"{}\": [", key));
  for (std::size_t i = 0; i < count; ++i) sink(fmt::format("{}\n  {}", i == 0 ? "" : ",", text_of(item(i))));
  sink("]");
}

}  // namespace

void write_json(const Result& result, const Sink& sink) {
  const std::size_t count = result.parameters.size();
  sink("{\"format\": 1");
  write_member(sink, "version", CAROM_VERSION);
  write_member(sink, "trustworthy", result.trustworthy);
  write_member(sink, "interrupted", result.interrupted);
  const auto write_estimates = [&](std::string_view key, const std::vector<Estimate>& estimates) {
    write_list(sink, key, estimates.size(), [&](std::size_t i) { return estimate_json(estimates[i]); });
  };
  write_estimates("parameters", result.parameters);
  write_estimates("derived", result.derived);
  write_estimates("predictions", result.predictions);
  if (!result.functions.empty()) write_estimates("functions", result.functions);
  if (!result.covariance.empty()) {
    write_list(sink, "covariance", count, [&](std::size_t i) {
      const auto row = result.covariance.begin() + i * count;
      return Json(std::vector<double>(row, row + count));
    });
  }
  if (const auto& fluxes = result.fluxes) {
    const auto names_of = [&](const std::vector<std::size_t>& places) {
      Json names = Json::array();
      for (const std::size_t j : places) names.push_back(result.parameters.at(j).name);
      return names;
    };
    write_member(sink, "fluxes",
                 {{"dimension", fluxes->dimension},
                  {"blocked", names_of(fluxes->blocked)},
                  {"looped", names_of(fluxes->looped)}});
  }
  write_member(sink, "run", run_json(result.run));
  write_list(sink, "warnings", result.warnings.size(),
             [&](std::size_t i) { return Json(result.warnings[i]); });
  sink("}\n");
}

std::string json_text(const Result& result) {
  std::string text;
  write_json(result, [&](std::string_view bytes) { text += bytes; });
  return text;
}

}  // namespace carom
