#include "summary/doubts.hpp"

#include <fmt/format.h>

#include "options/mention.hpp"
#include "support/messages.hpp"

namespace carom::detail {

std::vector<std::string> find_doubts(const std::vector<Average>& averages,
                                     const std::vector<std::string>& odd_draws, const RunState& state,
                                     const ModelInfo& info, const RunLength& length) {
  constexpr const char* hard_posterior =
      "The posterior may have very heavy tails or parts that are hard to cross; try a prior, tighter "
      "constraints or the default sampler options";
  std::vector<std::string> doubts = info.doubts;
  if (!state.agreed && !length.warmup_time)
    doubts.push_back(
        fmt::format("the chains still disagreed when warm-up reached its limit. {}", hard_posterior));

  const double ess = smallest_ess(averages, info);
  const bool stalled = !length.time && ess < length.target_ess && has_stalled(state, ess);
  if (stalled)
    doubts.push_back(
        fmt::format("the run ended short of its target, since the ESS stopped growing at {:.0f}: the last "
                    "seven eighths of the time did not double it. {}",
                    ess, hard_posterior));

  // Sound runs are flagged about once in 100,000; the squares' skew makes that somewhat more.
  std::vector<std::string> disputed;
  for (const std::size_t i : disputed_variables(averages, info, 1e-5)) disputed.push_back(info.names[i]);
  if (!disputed.empty())
    doubts.push_back(
        fmt::format("chains from different starts disagree about {}{}", listed(disputed),
                    length.warmup_time ? fmt::format("; raise {}, or leave it out", option("warmup_time"))
                    : length.time      ? fmt::format("; raise {}, or use {}, which warms up as needed",
                                                     option("time"), option("target_ess"))
                                       : ""));

  std::vector<std::string> scarce;
  for (std::size_t i = 0; i < averages.size(); ++i)
    if (info.scale[i] > 0 && !(averages[i].mean_error > 0 && averages[i].ess() >= least_trusted_ess))
      scarce.push_back(info.names[i]);
  if (!scarce.empty())
    doubts.push_back(fmt::format(
        "the ESS of {} is below {}, too low to trust the estimates or their errors{}", listed(scarce),
        least_trusted_ess,
        stalled ? ""
                : fmt::format("; run longer, with a higher {} or {}", option("target_ess"), option("time"))));

  if (!odd_draws.empty())
    doubts.push_back(
        fmt::format("the draws of {} disagree with the integrals along the same paths, so one or the other "
                    "is wrong; try {}, and please report this",
                    listed(odd_draws), option("float", "64")));
  return doubts;
}

}  // namespace carom::detail
