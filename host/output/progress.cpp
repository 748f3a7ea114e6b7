// A run's progress in a few words.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "carom/output.hpp"
#include "output/numbers.hpp"

namespace carom {

std::string progress_text(const Progress& progress) {
  using detail::output::duration;
  if (progress.phase == Progress::Phase::setup)
    return fmt::format("setting up: {}{}{}", duration(progress.seconds), progress.step.empty() ? "" : ", ",
                       progress.step);
  if (progress.phase == Progress::Phase::warmup) return "warming up: " + duration(progress.seconds);
  const double done = progress.fraction > 0 ? std::min(progress.fraction, 1.0) : 0;
  std::string text = fmt::format("sampling: {:.0f}%", std::floor(100 * done));
  if (progress.ess > 0 && std::isfinite(progress.ess))
    text += ", lowest ESS " + detail::output::whole(progress.ess);
  if (done > 0) {
    const double left = std::ceil(progress.seconds * (1 - done) / done);
    text += fmt::format(", about {} left", left < 10 ? fmt::format("{:.0f} s", left) : duration(left));
  }
  return text;
}

}  // namespace carom
