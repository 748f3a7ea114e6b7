// A built-in model with the tables that it points to, as a back end or another rank receives it.
#pragma once

#include <variant>

#include "engine/table_store.hpp"

namespace carom::detail {

struct BuiltInModel {
  std::variant<GlobalModel<float>, GlobalModel<double>, LocalModel<float>, LocalModel<double>> model;
  TableStore tables;
};

}  // namespace carom::detail
