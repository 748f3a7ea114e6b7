#include "output/flux_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "options/mention.hpp"
#include "output/numbers.hpp"
#include "output/table.hpp"
#include "support/messages.hpp"

namespace carom::detail::output {

std::vector<std::size_t> fluxes_to_show(const Result& result, const FluxSummary& fluxes, std::size_t most) {
  const std::vector<Estimate>& estimates = result.parameters;
  std::set<std::size_t> shown;
  const auto add_largest = [&](std::vector<std::size_t> places, std::size_t count) {
    const auto size = [&](std::size_t j) { return std::hypot(estimates.at(j).mean, estimates.at(j).sd); };
    std::erase_if(places, [&](std::size_t j) { return size(j) == 0; });
    std::ranges::sort(places, {}, [&](std::size_t j) { return std::pair(-size(j), j); });
    places.resize(std::min(count, places.size()));
    shown.insert(places.begin(), places.end());
  };
  for (std::size_t k = 0; k < fluxes.featured.size() && shown.size() < most / 5; ++k)
    shown.insert(fluxes.featured[k]);
  if (estimates.size() - fluxes.blocked.size() <= most) {
    add_largest(abridged(estimates, estimates.size()), most);
  } else {
    add_largest(fluxes.exchanges, most / 8);
    add_largest(fluxes.looped, most / 25);
    add_largest(abridged(estimates, 0), 2);
  }
  return {shown.begin(), shown.end()};
}

std::vector<std::string> flux_remarks(const Result& result, const FluxSummary& fluxes, std::size_t shown) {
  const std::size_t count = result.parameters.size(), blocked = fluxes.blocked.size();
  const auto varying = static_cast<std::size_t>(
      std::ranges::count_if(result.parameters, [](const Estimate& estimate) { return estimate.sd > 0; }));
  std::vector<std::string> lines = {fmt::format(
      "Reactions: {}. Blocked, and so always 0: {}.{} Varying: {}, in {}.", whole(count), whole(blocked),
      count > blocked + varying ? fmt::format(" Fixed elsewhere: {}.", whole(count - blocked - varying)) : "",
      whole(varying), counted(fluxes.dimension, "dimension", whole))};
  if (shown < count - blocked) {
    lines.emplace_back(
        "Shown are the objective, your changes, the largest exchanges and loops, and the worst diagnostics.");
    lines.push_back(fmt::format("{} and {} give every reaction.", option("json"), option("draws")));
  }
  if (fluxes.looped.empty()) return lines;
  lines.push_back(
      fmt::format("* In loops that only the default bound of {:g} stops: {}. That bound sets their sizes.",
                  fluxes.default_bound, counted(fluxes.looped.size(), "reaction", whole)));
  lines.push_back(fmt::format("  {} or {} can break a loop, and {} lists them.", option("bound"),
                              option("knock_out"), option("json")));
  return lines;
}

}  // namespace carom::detail::output
