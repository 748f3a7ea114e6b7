#include "engine/path_point.hpp"

#include <fmt/format.h>

#include "carom/error.hpp"
#include "support/messages.hpp"

namespace carom::detail {
namespace {

[[noreturn]] void refuse_answer(const ModelInfo& info, const Recording& recording, std::size_t answer,
                                std::span<const double> x, double value) {
  constexpr std::size_t most_shown = 8;
  std::vector<std::string> shown;
  for (std::size_t i = 0; i < std::min(info.names.size(), most_shown); ++i)
    shown.push_back(fmt::format("{} = {:.4g}", printable(info.names[i]), x[i]));
  if (info.names.size() > most_shown) shown.emplace_back("...");
  const bool is_derived = answer < recording.derived;
  throw InputError(
      fmt::format("the {} {} is not finite everywhere in the posterior: it is {} at {}. {}",
                  is_derived ? "derived value" : "prediction", in_quotes(recording.answers[answer].name),
                  std::isnan(value) ? "not a number" : "infinite", fmt::join(shown, ", "),
                  is_derived ? "Change it, or add a constraint that keeps the parameters where it is defined"
                             : "Check that row's values and their units"));
}

}  // namespace

bool write_parameters(const ModelInfo& info, const double* y, std::span<double> x) {
  for (std::size_t i = 0; i < info.centre.size(); ++i) x[i] = info.centre[i] + info.scale[i] * y[i];
  return !info.repair || info.repair(x.first(info.reported));
}

void write_derived(const ModelInfo& info, const Recording& recording, std::span<double> x) {
  for (std::size_t k = 0, place = info.centre.size(); k < recording.derived; ++k, ++place)
    x[place] = recording.answers[k].evaluate(x.first(place));
}

double answer_at(const ModelInfo& info, const Recording& recording, std::size_t answer,
                 std::span<const double> x) {
  const double value =
      answer < recording.derived ? x[info.centre.size() + answer] : recording.answers[answer].evaluate(x);
  if (!std::isfinite(value)) refuse_answer(info, recording, answer, x, value);
  return value;
}

}  // namespace carom::detail
