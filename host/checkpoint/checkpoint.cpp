#include "checkpoint/checkpoint.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "carom/error.hpp"
#include "run/path_functions.hpp"
#include "run/schedule.hpp"
#include "support/atomic_file.hpp"
#include "support/limits.hpp"

namespace carom::detail {
namespace {

bool all_have_size(const std::vector<std::vector<double>>& lists, std::size_t size) {
  return std::ranges::all_of(lists, [&](const auto& list) { return list.size() == size; });
}

/// The driver indexes these arrays without looking at their sizes.
bool fits(const SavedRun& saved, Shape shape, Shape functions, const ChainLayout& layout) {
  const RunState& state = saved.state;
  const auto variables = static_cast<std::size_t>(shape.variables);
  const auto empty_or = [](const std::vector<double>& list, std::size_t size) {
    return list.empty() || list.size() == size;
  };
  const auto positive = [](double value) { return value > 0 && std::isfinite(value); };
  return saved.records.size() == layout.chains() * shape.record_size() && state.rounds > 0 &&
         state.time >= 0 && positive(state.goal) && positive(state.unit_cost) &&
         positive(state.batch_length) && state.counts.size() == Field::count &&
         empty_or(state.last_window, 4 * (variables + 1)) && state.events.size() % shape.event_size() == 0 &&
         all_have_size(state.history.snapshots, layout.blocks() * BlockFormat{shape}.size()) &&
         state.draws.chains <= layout.chains() &&
         all_have_size(state.draws.times, state.draws.chains * variables) &&
         (!state.sampling || (state.draws.least > 0 && positive(state.draws.spacing))) &&
         empty_or(state.function_origins, functions.variables) &&
         all_have_size(state.function_history.snapshots, layout.blocks() * BlockFormat{functions}.size());
}

/// Version 1 was written by a release whose `cv2` was biased on segments of over 4,096 candidates. Where the
/// mean is below 100, hardly any has so many.
bool has_biased_sums(const SavedRun& saved, const Setting& setting) {
  const std::vector<double>& counts = saved.state.counts;
  const double segments = counts[Field::bounces] + counts[Field::reflections] + counts[Field::refreshments];
  return saved.version == 1 && saved.state.sampling && setting.gradient == Gradient::cv2 &&
         counts[Field::candidates] > 100 * segments;
}

constexpr const char* does_not_fit = "is damaged: its contents do not fit the problem";

}  // namespace

Checkpoint::Checkpoint(const Problem& problem, const Options& options) : options_(options) {
  const std::string& path = options.checkpoint;
  if (path.empty()) return;
  saved_ = read_checkpoint(path);
  check_writable(path);
  origin_.fingerprint = take_fingerprint(problem, options);
  if (!saved_) return;

  const std::string advice = "Repeat the command that made it";
  if (const auto change = difference(saved_->origin.fingerprint, origin_.fingerprint))
    refuse_checkpoint(path, "was made with " + *change, advice);
  origin_ = std::move(saved_->origin);
  if (origin_.chains == 0 || origin_.chains > limits::chains || origin_.frame.empty() ||
      (origin_.float_bits != 32 && origin_.float_bits != 64))
    refuse_checkpoint(path, does_not_fit);
  if (options.chains != 0 && options.chains != origin_.chains)
    refuse_checkpoint(path,
                      fmt::format("was made with --chains {}, and this run has --chains {}", origin_.chains,
                                  options.chains),
                      advice);
}

Prepared Checkpoint::prepare(const Problem& problem, const ChainLayout& layout) {
  Options options = options_;
  if (saved_) options.float_bits = origin_.float_bits;
  Prepared prepared = detail::prepare(problem, options, origin_.frame);
  Setting& setting = prepared.setting;
  if (saved_) {
    if (!fits(*saved_, setting.shape, function_shape(options), layout))
      refuse_checkpoint(options.checkpoint, does_not_fit);
    setting.refresh_rate = origin_.refresh_rate;
    setting.evaluations = origin_.evaluations;
    if (has_biased_sums(*saved_, setting)) {
      Schedule(setting, options, layout).sample_afresh(saved_->state);
      origin_.warnings.emplace_back(
          "the checkpoint is from a release whose sampler was biased on problems like this one, so what it "
          "had sampled counts as warm-up");
    }
    setting.warnings = origin_.warnings;
  } else if (!options.checkpoint.empty()) {
    origin_ = {origin_.fingerprint, layout.chains(),  setting.float_bits, setting.refresh_rate,
               setting.evaluations, setting.warnings, setting.frame};
  }
  return prepared;
}

RunState Checkpoint::resume(Ensemble& ensemble) {
  if (!saved_) return {};
  ensemble.restore(std::move(saved_->records));
  saved_rounds_ = saved_->state.rounds;
  since_save_.restart();
  return std::move(saved_->state);
}

void Checkpoint::between_rounds(const RunState& state, Ensemble& ensemble, bool last,
                                std::vector<std::string>& warnings) {
  if (options_.checkpoint.empty() || state.rounds == saved_rounds_) return;
  // The first round is always saved: that keeps the work of set-up, and finds a full disk early.
  if (!last && saved_rounds_ > 0 && since_save_.seconds() < options_.checkpoint_seconds) return;
  const std::span<const double> records = ensemble.records();
  try {
    write_checkpoint(options_.checkpoint, origin_, state, records);
  } catch (const RunError& error) {
    if (!last) throw;
    warnings.push_back(fmt::format("the end of this run is not in its checkpoint: {}", error.what()));
  }
  saved_rounds_ = state.rounds;
  since_save_.restart();
}

}  // namespace carom::detail
