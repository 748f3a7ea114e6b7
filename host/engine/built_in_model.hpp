// A built-in model with the tables that it points to, as a back end or another rank receives it.
#pragma once

#include <variant>

#include "carom/detail/target/billiard_model.hpp"
#include "carom/detail/target/leg_model.hpp"
#include "engine/table_store.hpp"

namespace carom::detail {

struct BuiltInModel {
  std::variant<GlobalModel<float>, GlobalModel<double>, LocalModel<float>, LocalModel<double>,
               LegModel<float>, LegModel<double>, BilliardModel<float>, BilliardModel<double>>
      model;
  TableStore tables;

  bool has_tested_legs() const {
    return std::holds_alternative<LegModel<float>>(model) || std::holds_alternative<LegModel<double>>(model);
  }
};

}  // namespace carom::detail
