#include "run/backend.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "carom/carom.hpp"
#include "cluster/launcher.hpp"
#include "cpu/built_in.hpp"
#include "cpu/engine.hpp"
#include "cuda.hpp"
#include "options/mention.hpp"
#include "simd/pass.hpp"
#include "simd/simd.hpp"
#include "support/parallel.hpp"

namespace carom {
namespace detail {
namespace {

/// Those that are named, or else all.
std::vector<int> wanted_gpus(const std::vector<int>& named, const VisibleGpus& visible) {
  const auto count = static_cast<int>(visible.names.size());
  for (const int gpu : named) {
    if (gpu < 0 || gpu >= count)
      throw InputError(
          fmt::format("{} names GPU {}, but the last one visible is GPU {}; `carom info` lists them",
                      option("gpus"), gpu, count - 1));
    if (std::ranges::count(named, gpu) > 1)
      throw InputError(fmt::format("{} names GPU {} twice", option("gpus"), gpu));
  }
  if (!named.empty()) return named;
  std::vector<int> all(count);
  std::iota(all.begin(), all.end(), 0);
  return all;
}

/// Stops at the first that works, since trying a GPU takes time and some of its memory.
std::string why_none_works(const std::vector<int>& named, const VisibleGpus& visible) {
  if (visible.names.empty()) return visible.why_none;
  std::string first_reason;
  for (const int gpu : wanted_gpus(named, visible)) {
    const std::string reason = why_unusable(gpu);
    if (reason.empty()) return "";
    if (first_reason.empty()) first_reason = reason;
  }
  return first_reason;
}

[[noreturn]] void refuse_gpu(const std::string& reason) {
  throw InputError(reason + "; use " + option("device", "cpu"));
}

class BuiltInBackend final : public RankBackend {
 public:
  void require(const Hardware& hardware) const override { choose_device(hardware.device, hardware.gpus); }

  std::unique_ptr<Ensemble> make_ensemble(const BuiltInModel& built_in, const ChainLayout& layout,
                                          Hardware hardware, const Seat& seat) const override {
    return make_seat_ensemble(built_in_program(built_in), layout, std::move(hardware), seat);
  }
};

}  // namespace

Device choose_device(Device wanted, const std::vector<int>& gpus) {
  if (wanted == Device::cpu) return Device::cpu;
  const std::string reason = why_none_works(gpus, visible_gpus());
  if (reason.empty()) return Device::cuda;
  if (wanted == Device::cuda) refuse_gpu(reason);
  return Device::cpu;
}

Program built_in_program(const BuiltInModel& built_in) {
  return std::visit(
      [&](const auto& model) {
        return Program{model.shape, built_in_cpu_kernel(built_in), built_in_device_kernel(built_in),
                       built_in.has_tested_legs() ? std::uint32_t{team_size} : 1};
      },
      built_in.model);
}

std::unique_ptr<Engine> make_engine(const Program& program, const Hardware& hardware) {
  if (hardware.device != Device::cuda) return make_cpu_engine(program, hardware.threads);
  const VisibleGpus visible = visible_gpus();
  if (const std::string reason = why_none_works(hardware.gpus, visible); !reason.empty()) refuse_gpu(reason);
  std::vector<int> usable;
  for (const int gpu : wanted_gpus(hardware.gpus, visible)) {
    const std::string reason = why_unusable(gpu);
    if (reason.empty()) {
      usable.push_back(gpu);
    } else if (!hardware.gpus.empty()) {
      throw InputError(reason + "; leave it out of " + option("gpus"));
    }
  }
  return make_cuda_engine(program, usable, hardware.block_size);
}

std::unique_ptr<Ensemble> make_seat_ensemble(const Program& program, const ChainLayout& layout,
                                             Hardware hardware, const Seat& seat) {
  hardware.threads = threads_of_rank(seat, hardware.threads);
  if (hardware.device == Device::cuda && seat.node_ranks > 1)
    hardware.gpus =
        gpus_of_rank(seat, hardware.gpus.empty() ? wanted_gpus({}, visible_gpus()) : hardware.gpus);
  return make_local_ensemble(make_engine(program, hardware), program.shape, layout,
                             first_block(layout, seat.rank, seat.ranks),
                             first_block(layout, seat.rank + 1, seat.ranks));
}

const RankBackend& rank_backend() {
  static const BuiltInBackend backend;
  return backend;
}

}  // namespace detail

MachineInfo machine_info() {
  const detail::VisibleGpus visible = detail::visible_gpus();
  const std::string reason = detail::why_none_works({}, visible);
  return {CAROM_VERSION,
          detail::instruction_set(),
          detail::thread_count(0),
          reason.empty() ? visible.names : std::vector<std::string>{},
          reason,
          detail::has_mpi_module()};
}

}  // namespace carom
