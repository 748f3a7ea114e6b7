// The CPU's launcher for tested legs: a team of chains fly in turn, and then share a pass over the rows.
#pragma once

#include <algorithm>
#include <deque>

#include "carom/detail/cpu_kernel.hpp"
#include "carom/detail/process/leg_process.hpp"
#include "cpu/latent_legs.hpp"
#include "simd/pass.hpp"

namespace carom::detail {

template <class ProcessType>
class Team {
 public:
  using Real = typename ProcessType::Real;

  Team(const ProcessType& process, const Round& round, const Batch& batch, std::uint32_t most_chains,
       const OwnPass& own_pass)
      : model_(process.model),
        own_pass_(own_pass),
        size_(own_pass.team > 0 ? own_pass.team : team_size),
        z_(aligned_zeros(z_storage_, numbers())),
        gradient_(aligned_zeros(gradient_storage_, numbers())),
        energies_(size_) {
    while (lanes_.size() < std::min<std::size_t>(most_chains, size_))
      lanes_.emplace_back(process, model_.shape, round, batch);
    // A user's function sees the idle lanes too, and z = 0 may lie outside the walls.
    for (int i = 0; i < model_.shape.dimension && own_pass.team > 0; ++i)
      std::fill_n(z_ + i * size_, size_, model_.forms.inside[i]);
  }

  std::uint32_t size() const { return size_; }

  /// Takes up to size() chains to the round's end. False if it was cancelled.
  bool advance(std::uint32_t first, std::uint32_t end, const Pacing& pacing) {
    for (std::uint32_t chain = first; chain < end; ++chain) lanes_[chain - first].begin(chain);
    // A pass takes as long as a step for every few hundred of its products.
    const std::size_t steps_a_pass =
        own_pass_.team > 0 ? pacing.steps
                           : team_size + std::size_t{model_.data_rows} * model_.shape.dimension / 256;
    for (std::size_t steps = pacing.steps; gather(); steps += steps_a_pass) {
      if (steps >= pacing.steps && pacing.cancelled()) return false;
      if (steps >= pacing.steps) steps = 0;
      pass();
      hand_back();
    }
    return true;
  }

 private:
  std::size_t numbers() const { return team_gradient_size(model_.shape.dimension) / team_size * size_; }

  void pass() {
    if constexpr (std::is_same_v<Real, double>)
      if (own_pass_.team > 0) return own_pass_.evaluate(z_, model_.plan.flight, energies_.data(), gradient_);
    pass_rows(model_.rows, z_, energies_.data(), model_.plan.kicks > 0 ? gradient_ : nullptr);
  }

  /// Takes each chain on until it needs the rows. False if none does.
  bool gather() {
    const auto is_flying = [](const CpuLane<ProcessType>& lane) {
      return !lane.finished() && lane.particle().state.stage != Stage::proposed;
    };
    // A segment is one long chain of dependent instructions, so a processor gains from taking two chains in
    // turns.
    for (std::size_t k = 0; k < lanes_.size(); k += 2) {
      CpuLane<ProcessType>& one = lanes_[k];
      CpuLane<ProcessType>& other = lanes_[std::min(k + 1, lanes_.size() - 1)];
      while (is_flying(one) || is_flying(other)) {
        if (is_flying(one)) one.small_step();
        if (is_flying(other)) other.small_step();
      }
    }
    bool any = false;
    for (std::size_t k = 0; k < lanes_.size(); ++k) {
      const auto& p = lanes_[k].particle();
      if (lanes_[k].finished()) continue;
      any = true;
      p.each([&](int i) { z_[i * size_ + k] = p.z[i]; });
    }
    return any;
  }

  void hand_back() {
    for (std::size_t k = 0; k < lanes_.size(); ++k) {
      if (lanes_[k].finished()) continue;
      const auto& p = lanes_[k].particle();
      p.tally->rows_energy = energies_[k];
      if (model_.plan.kicks > 0) p.each([&](int i) { p.g[i] = gradient_[i * size_ + k]; });
      lanes_[k].small_step();
    }
  }

  const LegModel<Real>& model_;
  const OwnPass& own_pass_;
  std::size_t size_;
  std::deque<CpuLane<ProcessType>> lanes_;
  std::vector<Real> z_storage_;
  std::vector<Real> gradient_storage_;
  Real* z_;
  Real* gradient_;
  std::vector<double> energies_;
};

/// The model is copied, but not the tables that it points to.
template <class Test = MetropolisTest, class Real>
CpuKernel make_team_kernel(const LegModel<Real>& shared_model, const OwnPass& own_pass = {}) {
  return [shared_model, own_pass](const Round& round, const Batch& batch, std::uint32_t first,
                                  std::uint32_t end, const Pacing& pacing) {
    const LegModel<Real> model = shared_model;
    const auto advance = [&](const auto& process) {
      Team team(process, round, batch, end - first, own_pass);
      for (; first < end; first += team.size())
        if (!team.advance(first, std::min<std::uint32_t>(first + team.size(), end), pacing)) return false;
      return true;
    };
    if constexpr (std::is_same_v<Real, double> && std::is_same_v<Test, MetropolisTest>)
      if (own_pass.report) return advance(LatentLegProcess{{model}, own_pass});
    return advance(LegProcess<SimdMachine<Real>, Test>{model});
  };
}

}  // namespace carom::detail
