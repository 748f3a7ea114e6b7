#include "run/placement.hpp"

#include <algorithm>
#include <bit>

namespace carom::detail {
namespace {

// A large GPU beside one core. None of these was measured on a card; docs/gpu.md says where they come from.
constexpr double start_seconds = 0.5;
constexpr double gpu_threads = 30'000;
constexpr double thread_slowness = 100;
constexpr double pass_speed = 30;

/// Seconds for so many chains to advance by a unit of time.
double on_cores(const Costs& costs, double chains, int cores) {
  return 1e-9 * costs.unit_time * chains / cores;
}

double on_gpu(const Costs& costs, double chains) {
  const double flights = thread_slowness * (costs.unit_time - costs.passes + costs.anchor / 2) *
                         std::max(1.0, chains / gpu_threads);
  return 1e-9 * (flights + costs.passes * chains / pass_speed);
}

/// `seconds_for` takes a number of chains, as the two above do.
template <class Seconds, class ParentSeconds>
double run_seconds(const ModelInfo& info, const RunLength& length, std::size_t chains, Seconds seconds_for,
                   ParentSeconds parents_seconds_for) {
  const auto count = static_cast<double>(chains);
  const double warmup = length.warmup_time.value_or(info.likely_warmup);
  const double sampling = length.time.value_or(length.target_ess * info.time_per_ess / count);
  if (first_lineage(chains, length) == Lineage::separate) return (warmup + sampling) * seconds_for(count);
  return warmup * parents_seconds_for(static_cast<double>(ChainLayout(chains).blocks())) +
         (info.time_per_ess + std::max(sampling, 1.25 * info.time_per_ess)) * seconds_for(count);
}

}  // namespace

std::size_t usual_chains(Device device, std::size_t variables) {
  // 256 chains give an error bar to within 5%; a GPU needs tens of thousands of threads to be busy.
  const bool gpu = device == Device::cuda;
  return std::clamp<std::size_t>(std::bit_floor((std::size_t{1} << (gpu ? 24 : 20)) / variables), 8,
                                 gpu ? 32768 : 256);
}

std::size_t default_chains(Device device, std::size_t variables, const ModelInfo& info,
                           const RunLength& length) {
  const std::size_t usual = usual_chains(device, variables);
  if (length.time) return usual;
  const auto at_most_usual = [&](double chains) {
    return static_cast<std::size_t>(
        std::min(std::max(chains, info.fewest_chains), static_cast<double>(usual)));
  };
  // A branched chain gives an effective sample or two in the shortest run.
  const std::size_t branched = std::bit_ceil(at_most_usual(length.target_ess / 2));
  if (first_lineage(branched, length) == Lineage::parents) return branched;
  return std::bit_floor(at_most_usual(length.target_ess * info.time_per_ess /
                                      (2.5 * length.warmup_time.value_or(info.likely_warmup))));
}

/// A run of a given time may be too short for siblings to part.
Lineage first_lineage(std::size_t chains, const RunLength& length) {
  return chains >= fewest_branched_chains && !length.time && !length.warmup_time ? Lineage::parents
                                                                                 : Lineage::separate;
}

bool gpu_is_quicker(const ModelInfo& info, const RunLength& length, std::size_t chains, int cores) {
  // A display's watchdog allows two seconds.
  if (1e-9 * thread_slowness * info.costs.anchor > 0.5) return false;
  const auto chains_on = [&](Device device) {
    return chains > 0 ? chains : default_chains(device, info.names.size(), info, length);
  };
  const auto cpu = [&](double count) { return on_cores(info.costs, count, cores); };
  const auto gpu = [&](double count) { return on_gpu(info.costs, count); };
  const auto parents = [&](double count) {
    return gpu_suits_parents(info.costs, static_cast<std::size_t>(count)) ? gpu(count) : cpu(count);
  };
  return start_seconds + run_seconds(info, length, chains_on(Device::cuda), gpu, parents) <
         run_seconds(info, length, chains_on(Device::cpu), cpu, cpu);
}

bool gpu_suits_parents(const Costs& costs, std::size_t parents) {
  constexpr int usual_cores = 8;  // Not this machine's, or the threads would change the bits.
  return on_gpu(costs, static_cast<double>(parents)) <
         on_cores(costs, static_cast<double>(parents), usual_cores);
}

}  // namespace carom::detail
