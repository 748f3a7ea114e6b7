// The spelling, help and range of each option of a run.
#include "cli/run_options.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <limits>

#include "carom/error.hpp"
#include "cli/values.hpp"
#include "support/limits.hpp"

namespace carom::detail::cli {
namespace {

constexpr std::uint64_t largest_block = 256;
constexpr std::uint64_t highest_gpu = 1023;

std::vector<int> gpus_from(std::string_view text) {
  std::vector<int> gpus;
  for (const std::string& item : comma_list(text)) {
    const auto gpu = static_cast<int>(whole_number(item, 0, highest_gpu));
    if (std::ranges::count(gpus, gpu) > 0) throw InputError(fmt::format("GPU {} is named twice", gpu));
    gpus.push_back(gpu);
  }
  return gpus;
}

/// Adds an option with two spellings, each of which stands for a value.
template <class Value>
void add_either(const Command& command, const std::string& name, const std::string& help,
                std::array<const char*, 2> spellings, std::array<Value, 2> values, Value& target) {
  command.option(name, alternatives(spellings), help, [spellings, values, &target](const std::string& text) {
    target = values.at(choice_index(text, spellings));
  });
}

}  // namespace

void add_length_options(const Command& command, Options& options) {
  const Command group = command.under("Length of the run");
  group.option("--target-ess", "N",
               fmt::format("Sample until every parameter has this ESS (default: {:g})", options.target_ess),
               [&options](const std::string& text) {
                 options.target_ess = positive_number(text);
                 options.time.reset();
               });
  group.option("--time", "T", "Or sample for this trajectory time a chain",
               set_number(options.time, positive_number));
  group.option("--warmup-time", "T", "Trajectory time of warm-up (default: until the chains agree)",
               set_number(options.warmup_time, non_negative_number));
  group.option("--chains", "N", "How many chains (default: to suit the device)",
               set_whole(options.chains, 1, limits::chains));
  group.option("--seed", "S", fmt::format("The seed of all random streams (default: {})", options.seed),
               set_whole(options.seed, 0, std::numeric_limits<std::uint64_t>::max()));
}

void add_sampler_options(const Command& command, Options& options) {
  const Command group = command.under("Sampler");
  add_choice<Sampler>(group, "--sampler", "The process (default: bps)", options.sampler);
  add_choice<Gradient>(group, "--gradient", "How the data enter a bounce (default: auto, by predicted cost)",
                       options.gradient);
  add_choice<Velocity>(group, "--velocity", "The law of the velocity (default: the sampler's own)",
                       options.velocity);
  add_choice<Boundary>(group, "--boundary", "At a wall: mirror the velocity (default) or redraw it",
                       options.boundary);
  add_choice<Refresh>(group, "--refresh", "What a refreshment redraws (default: local for local-bps)",
                      options.refresh);
  group.option("--refresh-rate", "R", "Refreshments a unit of time (default: to suit the problem)",
               set_number(options.refresh_rate, non_negative_number));
  add_either(group, "--precondition", "Whether to whiten the posterior (default: auto)", {"auto", "none"},
             {true, false}, options.precondition);
  add_either(group, "--float", "Bits of the chains' arithmetic (default: 32 if whitened)", {"32", "64"},
             {32, 64}, options.float_bits);
}

void add_hardware_options(const Command& command, Options& options) {
  const Command group = command.under("Hardware");
  add_choice<Device>(group, "--device", "Where to run (default: auto, a GPU if one works)", options.device);
  group.option("--threads", "N", "CPU threads (default: every core, within any CPU quota)",
               set_whole(options.threads, 1, limits::threads));
  group.option("--gpus", "0,2", "Which GPUs to use (default: all that are visible)",
               [&options](const std::string& text) { options.gpus = gpus_from(text); });
  group.option("--block-size", "N", fmt::format("GPU threads a block (default: {})", options.block_size),
               set_whole(options.block_size, 32, largest_block));
  group.option("--launch-steps", "N",
               fmt::format("The most steps of a chain in one launch (default: {})", options.launch_steps),
               set_whole(options.launch_steps, 1, std::numeric_limits<std::uint32_t>::max()));
}

void add_checkpoint_options(const Command& command, Options& options) {
  const Command group = command.under("Checkpoints");
  group.option("--checkpoint", "FILE", "Save as it goes; the same command again carries on",
               set_text(options.checkpoint));
  group.option("--checkpoint-every", "SECONDS",
               fmt::format("The time between saves (default: {:g})", options.checkpoint_seconds),
               set_number(options.checkpoint_seconds, non_negative_number));
}

}  // namespace carom::detail::cli
