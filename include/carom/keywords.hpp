// Options by name, for a front end. A keyword is the command line's option with underscores, as "target_ess",
// and a value is as it would be typed there; a switch takes "true" or "false".
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "carom/options.hpp"
#include "carom/read.hpp"

namespace carom {

/// An option that the command line may repeat may be repeated here.
using Keywords = std::vector<std::pair<std::string, std::string>>;

// Each throws InputError, with the nearest keyword if one is unknown. As on the command line, to name an
// option of straight flight chooses it.
void set_options(Options& options, const Keywords& keywords);
void set_options(RegressionOptions& options, const Keywords& keywords);
void set_options(FluxOptions& options, const Keywords& keywords);

}  // namespace carom
