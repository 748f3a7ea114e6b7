// Flags from the library's option records, and setters for those that only the command line has.
#pragma once

#include <algorithm>
#include <stdexcept>

#include "cli/command_line.hpp"
#include "input/flux/options.hpp"
#include "options/record.hpp"
#include "options/values.hpp"

namespace carom::detail::cli {

/// The command line's OptionSpeller.
inline std::string as_flag(std::string_view keyword, std::string_view value = {}) {
  std::string flag = "--" + std::string(keyword);
  std::ranges::replace(flag, '_', '-');
  return value.empty() ? flag : flag.append(" ").append(value);
}

template <class Owner>
void add_flag(const Command& command, const Option<Owner>& record, const std::string& help, Owner& owner) {
  if (record.rule.placeholder.empty()) {
    command.flag(as_flag(record.keyword), help, [&] { record.rule.read(owner, ""); });
  } else {
    command.option(as_flag(record.keyword), record.rule.placeholder, help,
                   [&](const std::string& text) { record.rule.read(owner, text); });
  }
}

template <class Owner>
void add_flags(const Command& command, OptionGroup group, Owner& owner) {
  for (const Option<Owner>& record : records_of(owner))
    if (record.group == group) add_flag(command, record, record.help, owner);
}

/// One flag, with `more_help` after its own.
template <class Owner>
void add_flag(const Command& command, std::string_view keyword, Owner& owner,
              const std::string& more_help = "") {
  const auto records = records_of(owner);
  const auto record = std::ranges::find(records, keyword, &Option<Owner>::keyword);
  if (record == records.end()) throw std::logic_error("no option has the keyword " + std::string(keyword));
  add_flag(command, *record, record->help + more_help, owner);
}

template <class Whole>
Command::Setter set_whole(Whole& target, std::uint64_t least, std::uint64_t most) {
  return [&target, least, most](const std::string& text) {
    target = static_cast<Whole>(whole_number(text, least, most));
  };
}

inline Command::Setter set_text(std::string& target) {
  return [&target](const std::string& text) { target = not_empty(text); };
}

inline Command::Setter append_text(std::vector<std::string>& target) {
  return [&target](const std::string& text) { target.push_back(not_empty(text)); };
}

}  // namespace carom::detail::cli
