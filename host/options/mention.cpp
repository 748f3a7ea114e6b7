#include "options/mention.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>

#include "options/record.hpp"

namespace carom {
namespace detail {
namespace {

std::atomic<OptionSpeller> chosen_speller = nullptr;

std::string spelled_as_member(std::string_view keyword, std::string_view value) {
  const auto records = records_of(Options());
  const auto record = std::ranges::find(records, keyword, &Option<Options>::keyword);
  const std::string_view member = record == records.end() ? keyword : record->member;
  return fmt::format("`{}{}{}`", member, value.empty() ? "" : " = ", value);
}

}  // namespace

std::string option(std::string_view keyword, std::string_view value) {
  const OptionSpeller speller = chosen_speller;
  return speller ? speller(keyword, value) : spelled_as_member(keyword, value);
}

}  // namespace detail

void spell_options_with(OptionSpeller speller) { detail::chosen_speller = speller; }

}  // namespace carom
