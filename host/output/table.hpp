// The table of estimates, as cells and as text for a terminal.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "carom/result.hpp"

namespace carom::detail::output {

/// A row with one cell is a remark that spans the table.
using Row = std::vector<std::string>;

/// In order, all of the indices if there are at most `most`; else about a quarter as many: the first, the
/// last, and those with the lowest ESS and the highest R-hat.
std::vector<std::size_t> abridged(std::span<const Estimate> estimates, std::size_t most);

/// The same for the parameters; but fluxes are chosen by what their users look for.
std::vector<std::size_t> parameters_to_show(const Result& result, std::size_t most);

/// A heading, then the estimates, abridged and rounded to the digits that their errors support.
std::vector<Row> estimate_rows(std::span<const Estimate> estimates, const std::string& kind = "parameter");

/// Such rows for the parameters, and for the derived values and the predictions if there are any.
std::vector<std::vector<Row>> estimate_tables(const Result& result);

/// Printable lines, with the first `text_columns` flush left and the rest flush right.
std::string aligned(std::span<const Row> rows, std::size_t text_columns = 1);

/// "cpu (AVX2)".
std::string device_in_words(const RunInfo& run);
std::string sampler_in_words(const RunInfo& run);

/// The seconds that the run took, in all and by phase.
std::string phase_times(const RunInfo& run);

/// Why the results are partial or not to be trusted, in a sentence; empty if they are sound.
std::string caveat(const Result& result);

}  // namespace carom::detail::output
