#include "input/flux/options.hpp"

#include <fmt/core.h>

#include "carom/error.hpp"
#include "input/delimited.hpp"
#include "input/number.hpp"
#include "options/values.hpp"

namespace carom::detail {
namespace {

/// From "ID=A,B".
FluxOptions::Bound reaction_and_pair(std::string_view text, std::string_view form) {
  const std::size_t equals = text.rfind('='), comma = text.rfind(',');
  if (equals < comma && comma != text.npos) {
    const auto first = parse_limit(text.substr(equals + 1, comma - equals - 1));
    const auto second = parse_limit(text.substr(comma + 1));
    if (first && second) return {std::string(trim(text.substr(0, equals))), *first, *second};
  }
  throw InputError(fmt::format("expected a reaction and two numbers, as in {}", form));
}

void add_bound(FluxOptions& options, std::string_view text) {
  options.bounds.push_back(reaction_and_pair(text, "EX_o2_e=-10,0"));
}

void add_knock_out(FluxOptions& options, std::string_view text) {
  options.knock_outs.push_back(not_empty(text));
}

void add_measurement(FluxOptions& options, std::string_view text) {
  const auto [reaction, mean, sd] = reaction_and_pair(text, "EX_ac_e=4,0.5");
  options.measurements.push_back({reaction, mean, sd});
}

}  // namespace

std::span<const Option<FluxOptions>> records_of(const FluxOptions& /*owner*/) {
  using enum OptionGroup;
  static const std::vector<Option<FluxOptions>> records{
      {"bound", problem, "Replace a reaction's bounds (repeatable)", {"ID=LOW,HIGH", add_bound}},
      {"knock_out", problem, "Set both of a reaction's bounds to 0 (repeatable)", {"ID", add_knock_out}},
      {"measure", problem, "A normal measurement of a flux (repeatable)", {"ID=MEAN,SD", add_measurement}},
  };
  return records;
}

}  // namespace carom::detail
