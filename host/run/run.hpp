// The one place where a run is put together: checks, set-up, rounds and the summary.
#pragma once

#include <functional>

#include "carom/options.hpp"
#include "carom/result.hpp"
#include "prepare/prepared.hpp"

namespace carom::detail {

/// What is to be sampled.
struct Subject {
  const Problem* problem = nullptr;  ///< Null for a user's own target, which cannot have a checkpoint.
  std::size_t variables = 0;         ///< At most.
  std::function<Prepared(const SetupSettings&)> prepare;
  /// If set, gives the chain code in place of the built-in model's. The chains then stay in this process.
  std::function<Program(Prepared&)> own_program;
  std::size_t chains = 0;             ///< If not 0, the default number.
  bool stays_on_this_thread = false;  ///< Whether set-up must.
};

/// The problem must outlive the subject.
Subject subject_of(const Problem& problem);

Result run(const Subject& subject, Options options);

/// For a front end that gives up on reading or set-up after `seconds`. `problem` is empty if it was not read.
Result result_without_sampling(const Problem& problem, const Options& options, double seconds);

}  // namespace carom::detail
