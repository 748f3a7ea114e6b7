#include "options/record.hpp"

#include <fmt/core.h>

#include "carom/error.hpp"
#include "options/mention.hpp"

namespace carom::detail {
namespace {

template <class Owner>
void read_back(const Owner& owner) {
  for (const Option<Owner>& record : records_of(owner)) {
    if (record.is_default(owner)) continue;
    const std::string value = record.shown(owner).value_or("");
    try {
      Owner scratch;
      record.rule.read(scratch, value);
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}: {}", option(record.keyword, value), error.what()));
    }
  }
}

}  // namespace

void check_values(const Options& options) { read_back(options); }
void check_values(const RegressionOptions& options) { read_back(options); }

}  // namespace carom::detail
