// A built-in model with the tables that it points to, as a back end or another rank receives it.
#pragma once

#include <functional>
#include <variant>

#include "carom/detail/target/billiard_model.hpp"
#include "carom/detail/target/leg_model.hpp"
#include "engine/table_store.hpp"

namespace carom::detail {

/// A user's function in place of tested legs' pass over the rows. It stays in this process, and on the CPU.
struct OwnPass {
  std::uint32_t team = 0;  ///< The chains that share a call; 0 if there is no such function.
  /// Entry i of chain k is at i * team + k. `flight` is the plan's.
  std::function<void(const double* z, double flight, double* energies, double* gradients)> evaluate;
  /// If set, chains move in latent variables, and this turns their y into the y that is reported.
  std::function<void(const double* forms, double* reported)> report = {};
};

struct BuiltInModel {
  std::variant<GlobalModel<float>, GlobalModel<double>, LocalModel<float>, LocalModel<double>,
               LegModel<float>, LegModel<double>, BilliardModel<float>, BilliardModel<double>>
      model;
  TableStore tables;
  OwnPass own_pass;

  bool has_tested_legs() const {
    return std::holds_alternative<LegModel<float>>(model) || std::holds_alternative<LegModel<double>>(model);
  }
};

}  // namespace carom::detail
