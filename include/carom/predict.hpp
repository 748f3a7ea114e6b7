// Predictions after a run, from its draws.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "carom/options.hpp"
#include "carom/problem.hpp"
#include "carom/result.hpp"

namespace carom {

/// How a problem from read_regression turned rows into columns, as JSON of format 1. It holds no rows.
std::string coding_text(const Problem& problem);

/// A regression with no data, which takes any number of rows from read_new_rows. Throws InputError if the
/// text is damaged, or of a later format.
Problem problem_from_coding(std::string_view text);

/// As `Result::predictions`, for the problem's new rows. `draws` are as `Draws::values`, from a run of
/// `chains` chains. The errors come from batch means. Of the options, `threads` and `stop` count; after a
/// stop nothing is returned.
std::vector<Estimate> predict(const Problem& problem, std::span<const double> draws, std::size_t chains,
                              const Options& options = {});

}  // namespace carom
