// Walker's alias table, in integers, so that the chance of each row is exactly what the chain divides by.
#pragma once

#include <vector>

#include "engine/table_store.hpp"

namespace carom::detail {

/// `chances` comes in as weights, and goes out as the exact probabilities, none of which is 0.
AliasTable make_alias_table(std::vector<double>& chances, TableStore& store);

}  // namespace carom::detail
