// Every name and digest here is part of the checkpoint format.
#include "checkpoint/fingerprint.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "checkpoint/checksum.hpp"
#include "options/dynamics.hpp"
#include "options/mention.hpp"
#include "options/record.hpp"
#include "options/spelling.hpp"
#include "support/archive.hpp"
#include "support/design.hpp"
#include "support/parallel.hpp"

namespace carom::detail {
namespace {

std::string digest(const std::function<void(ArchiveWriter&)>& describe) {
  Checksum checksum;
  ArchiveWriter archive([&](std::string_view bytes) { checksum.add(bytes); });
  describe(archive);
  return fmt::format("{:08x}", checksum.value());
}

/// An option's trait is named by these and its keyword, with hyphens for underscores.
constexpr std::string_view option_mark = "--";

std::string with_separator(std::string_view name, char old, char separator) {
  std::string changed(name);
  std::ranges::replace(changed, old, separator);
  return changed;
}

template <class Owner>
void add_pinned(Fingerprint& traits, const Owner& options) {
  for (const Option<Owner>& record : records_of(options)) {
    if (record.pinned == Pinned::no ||
        (record.pinned == Pinned::unless_default && record.is_default(options)))
      continue;
    traits.push_back({std::string(option_mark) + with_separator(record.keyword, '_', '-'),
                      record.shown(options).value_or("")});
  }
}

void add_regression(Fingerprint& traits, const Regression& data, int threads) {
  std::vector<std::string> columns(column_count(data));
  parallel_for(columns.size(), threads, [&](std::size_t j) {
    const ColumnView column = column_of(data, j);
    columns[j] = digest([&](ArchiveWriter& archive) {
      if (column.stride == 1) return archive(std::span(column.values, column.size));
      archive(column.size);
      for (std::size_t row = 0; row < column.size; ++row) archive(column[row]);
    });
  });
  add_pinned(traits,
             RegressionOptions{.family = data.family,
                               .prior_sd = data.prior_sd,
                               .df = data.family == Family::student ? std::optional(data.df) : std::nullopt});
  traits.push_back({"data", digest([&](ArchiveWriter& archive) {
                      archive(columns, data.response, data.trials, data.offset, data.intercept);
                    })});
  if (!data.weights.empty())
    traits.push_back({"weights", digest([&](ArchiveWriter& archive) { archive(data.weights); })});
  if (!data.categories.empty())
    traits.push_back({"categories", digest([&](ArchiveWriter& archive) { archive(data.categories); })});
  if (data.priors.empty()) return;
  traits.push_back({"priors", digest([&](ArchiveWriter& archive) {
                      for (const Prior& prior : data.priors)
                        archive(prior.parameter, static_cast<int>(prior.law), prior.location, prior.scale,
                                prior.df);
                    })});
}

void add_answers(Fingerprint& traits, const Problem& problem) {
  if (!problem.derived.empty())
    traits.push_back({"derived values", digest([&](ArchiveWriter& archive) {
                        for (const Derived& derived : problem.derived) archive(derived.name, derived.text);
                      })});
  const NewRows& rows = problem.new_rows;
  if (rows.count > 0)
    traits.push_back({"rows to predict", digest([&](ArchiveWriter& archive) {
                        archive(rows.count, rows.columns, rows.offset);
                      })});
}

void add_problem(Fingerprint& traits, const Problem& problem, int threads) {
  traits.push_back({"variables", digest([&](ArchiveWriter& archive) { archive(problem.names); })});
  if (const auto* data = std::get_if<Regression>(&problem.model)) add_regression(traits, *data, threads);
  if (const auto* normal = std::get_if<Gaussian>(&problem.model))
    traits.push_back({"data", digest([&](ArchiveWriter& archive) {
                        archive(normal->form == Gaussian::Form::precision, normal->mean);
                        for (const auto& [row, column, value] : normal->matrix) archive(row, column, value);
                      })});
  traits.push_back({"constraints", digest([&](ArchiveWriter& archive) {
                      for (const Constraint& constraint : problem.constraints) {
                        archive(constraint.lower, constraint.upper, constraint.terms.size());
                        for (const auto& term : constraint.terms) archive(term.parameter, term.coefficient);
                      }
                    })});
}

void add_options(Fingerprint& traits, Options options) {
  // To name a default is no change.
  const Dynamics dynamics = choose_dynamics(options);
  options.velocity = dynamics.velocity;
  options.refresh = dynamics.refresh;
  add_pinned(traits, options);
  if (options.functions.empty()) return;
  traits.push_back({"path functions", digest([&](ArchiveWriter& archive) {
                      archive(options.function_step);
                      for (const PathFunction& function : options.functions) archive(function.name);
                    })});
}

std::optional<std::string> value_of(const Fingerprint& traits, const std::string& name) {
  const auto trait = std::ranges::find(traits, name, &Trait::name);
  return trait == traits.end() ? std::nullopt : std::optional(trait->value);
}

std::string option_in_words(const std::string& name, const std::optional<std::string>& value) {
  const std::string keyword = with_separator(name.substr(option_mark.size()), '-', '_');
  if (value) return option(keyword, *value);
  // These two are mostly set by asking for an output.
  if (keyword == "draws_per_chain") return fmt::format("no {} or {}", option("draws"), option("report"));
  if (keyword == "max_events") return fmt::format("no {} or {}", option("events"), option("report"));
  return "no " + option(keyword);
}

}  // namespace

Fingerprint take_fingerprint(const Problem& problem, const Options& options) {
  Fingerprint traits;
  add_problem(traits, problem, options.threads);
  add_answers(traits, problem);
  add_options(traits, options);
  return traits;
}

Sampler sampler_chosen(const Fingerprint& saved) {
  for (const Sampler sampler : {Sampler::harmonic, Sampler::billiard})
    if (value_of(saved, std::string(option_mark) + "sampler") == spelling(sampler)) return sampler;
  return Sampler::bps;
}

std::optional<std::string> difference(const Fingerprint& saved, const Fingerprint& now) {
  for (const Fingerprint* traits : {&saved, &now}) {
    for (const Trait& trait : *traits) {
      const auto before = value_of(saved, trait.name);
      const auto after = value_of(now, trait.name);
      if (before == after) continue;
      if (!trait.name.starts_with(option_mark))
        return "other " + trait.name + ", so it belongs to another problem";
      return fmt::format("{}, and this run has {}", option_in_words(trait.name, before),
                         option_in_words(trait.name, after));
    }
  }
  return std::nullopt;
}

}  // namespace carom::detail
