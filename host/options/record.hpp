// An option as one record, from which come its flag, its help, its check and its place in a checkpoint.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "carom/options.hpp"
#include "carom/read.hpp"

namespace carom::detail {

/// An option's value as text. A value is sound if `read` takes what `show` gives, so a range is stated once.
template <class Owner>
struct ValueRule {
  std::string placeholder;                             ///< For the help; empty for a switch.
  std::function<void(Owner&, std::string_view)> read;  ///< Throws an InputError that says what it expected.
  /// Gives nothing if the option is unset. Without it, the value is checked where it is used.
  std::function<std::optional<std::string>(const Owner&)> show;
};

/// Whether a checkpoint carries on only with the same value. A new option takes `unless_default`, which
/// leaves older fingerprints as they are.
enum class Pinned { no, unless_default, always };

enum class OptionGroup { problem, format, output, length, sampler, hardware, checkpoint };

template <class Owner>
struct Option {
  std::string_view keyword;
  OptionGroup group;
  std::string help;
  ValueRule<Owner> rule;
  Pinned pinned = Pinned::no;
  std::string_view member = keyword;  ///< Its name in `Owner`.

  std::optional<std::string> shown(const Owner& owner) const {
    return rule.show ? rule.show(owner) : std::nullopt;
  }
  bool is_default(const Owner& owner) const { return shown(owner) == shown(Owner()); }
};

/// In the order of the help.
std::span<const Option<Options>> records_of(const Options&);
std::span<const Option<RegressionOptions>> records_of(const RegressionOptions&);

/// Throws InputError, naming the first option whose value is out of its range.
void check_values(const Options& options);
void check_values(const RegressionOptions& options);

}  // namespace carom::detail
