// A metabolic model as its file gives it, and the way from there to a problem.
#pragma once

#include <string>
#include <string_view>

#include "carom/memory.hpp"
#include "input/text.hpp"

namespace carom::detail {

/// What cobrapy gives a reaction that has no bounds of its own.
inline constexpr double usual_flux_bound = 1000;

MetabolicModel read_sbml(const Text& file);
MetabolicModel read_cobra_json(const Text& file);

/// Adds to a model's lists, and refuses what is past the limits. A refusal does not name the file.
class ModelTally {
 public:
  void add_metabolite(MetabolicModel& model, std::string_view id);
  void add_reaction(MetabolicModel& model);
  void add_share(Reaction& reaction, std::string_view metabolite, double coefficient);
  /// Returns `id`, if it is not too long.
  static std::string identifier(std::string_view id);

 private:
  std::size_t shares_ = 0;
};

/// What `read_flux_model` does once the file is read.
Problem flux_problem(const Text& file, const FluxOptions& options);

}  // namespace carom::detail
