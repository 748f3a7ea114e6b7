#include "carom/keywords.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "carom/error.hpp"
#include "input/flux/options.hpp"
#include "options/dynamics.hpp"
#include "options/mention.hpp"
#include "options/values.hpp"
#include "support/messages.hpp"

namespace carom {
namespace detail {
namespace {

template <class Owner>
const Option<Owner>& record_named(const std::string& keyword) {
  std::vector<std::string> known;
  for (const Option<Owner>& record : records_of(Owner())) {
    if (record.keyword == keyword) return record;
    known.emplace_back(record.keyword);
  }
  throw InputError(fmt::format("{} is no option here; the nearest is {}", in_quotes(keyword),
                               option(nearest_name(keyword, known))));
}

template <class Owner>
void set_by_keywords(Owner& owner, const Keywords& keywords) {
  for (const auto& [keyword, value] : keywords) {
    const ValueRule<Owner>& rule = record_named<Owner>(keyword).rule;
    try {
      if (!rule.placeholder.empty() || choice_index(value, std::array{"false", "true"}) == 1)
        rule.read(owner, value);
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}: {}", option(keyword, shortened(printable(value), 80)), error.what()));
    }
  }
}

}  // namespace
}  // namespace detail

void set_options(Options& options, const Keywords& keywords) {
  detail::set_by_keywords(options, keywords);
  for (const auto& [keyword, value] : keywords)
    if (options.sampler == Sampler::automatic &&
        is_for_straight_flight(detail::record_named<Options>(keyword)))
      options.sampler = Sampler::bps;
}

void set_options(RegressionOptions& options, const Keywords& keywords) {
  detail::set_by_keywords(options, keywords);
}

void set_options(FluxOptions& options, const Keywords& keywords) {
  detail::set_by_keywords(options, keywords);
}

}  // namespace carom
