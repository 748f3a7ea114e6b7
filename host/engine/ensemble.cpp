#include "engine/ensemble.hpp"

#include <algorithm>
#include <atomic>

namespace carom::detail {
namespace {

class LocalEnsemble final : public Ensemble {
 public:
  LocalEnsemble(std::unique_ptr<Engine> engine, Shape shape, ChainLayout layout, std::size_t first_block,
                std::size_t end_block)
      : engine_(std::move(engine)),
        shape_(shape),
        layout_(layout),
        first_block_(first_block),
        end_block_(end_block),
        first_chain_(layout.first_chain(first_block)),
        chains_(layout.first_chain(end_block) - first_chain_) {}

  void place(std::span<const double> starts) override {
    records_.assign(chains_ * shape_.record_size(), 0);
    for (std::uint32_t chain = first_chain_; chain < first_chain_ + chains_; ++chain) {
      const std::size_t group = layout_.group_of(layout_.block_of(chain)) % group_count;
      std::copy_n(&starts[group * shape_.dimension], shape_.dimension, record(chain) + shape_.position());
    }
  }

  RoundReport advance(const Round& round, const Pacing& pacing) override {
    RoundReport report;
    if (chains_ == 0) return report;
    const std::size_t block_size = BlockFormat{shape_}.size();
    report.blocks.resize((end_block_ - first_block_) * block_size);
    const Batch batch = make_batch(round, report);

    // A block is reduced as soon as its last chain is back, while the engine is busy with others.
    std::vector<std::atomic<std::uint32_t>> back(end_block_ - first_block_);
    report.cancelled = !engine_->advance(round, batch, pacing, [&](std::uint32_t first, std::uint32_t end) {
      for (std::size_t block = layout_.block_of(first); layout_.first_chain(block) < end; ++block) {
        const std::uint32_t low = layout_.first_chain(block);
        const std::uint32_t high = layout_.first_chain(block + 1);
        const std::uint32_t so_far = back[block - first_block_] += std::min(end, high) - std::max(first, low);
        if (so_far == high - low)
          reduce_block(shape_, record(low), high - low, &report.blocks[(block - first_block_) * block_size]);
      }
    });
    if (!report.events.empty()) {
      report.events.resize(1 + static_cast<std::size_t>(report.events.front()) * shape_.event_size());
      report.events.erase(report.events.begin());
    }
    for (std::size_t k = 0; k < report.blocks.size() && !report.fault; k += block_size)
      if (report.blocks[k + Field::fault_ratio] != 0) report.fault = first_fault();
    return report;
  }

  std::span<const double> records() override { return records_; }
  void restore(std::vector<double> records) override { records_ = std::move(records); }
  std::string hardware() const override { return engine_->hardware(); }

 private:
  double* record(std::uint32_t chain) { return &records_[(chain - first_chain_) * shape_.record_size()]; }

  Batch make_batch(const Round& round, RoundReport& report) {
    Batch batch{first_chain_, chains_, records_.data()};
    for (int g = 0; g < grid_count; ++g) {
      const std::size_t covered =
          std::clamp(round.grids[g].chains, first_chain_, first_chain_ + chains_) - first_chain_;
      report.samples[g].resize(covered * round.grids[g].count * shape_.variables);
      batch.samples[g] = report.samples[g].data();
    }
    if (first_chain_ == 0 && round.event_capacity > 0)
      report.events.resize(1 + round.event_capacity * shape_.event_size());
    batch.events = report.events.data();
    return batch;
  }

  Fault first_fault() {
    std::uint32_t chain = first_chain_;
    while (record(chain)[Field::fault_ratio] == 0) ++chain;
    const double* fields = record(chain);
    return {chain,
            fields[Field::fault_ratio],
            fields[Field::fault_time],
            {fields + shape_.position(), fields + shape_.velocity()}};
  }

  std::unique_ptr<Engine> engine_;
  Shape shape_;
  ChainLayout layout_;
  std::size_t first_block_;
  std::size_t end_block_;
  std::uint32_t first_chain_;
  std::uint32_t chains_;
  std::vector<double> records_;
};

}  // namespace

std::unique_ptr<Ensemble> make_local_ensemble(std::unique_ptr<Engine> engine, Shape shape, ChainLayout layout,
                                              std::size_t first_block, std::size_t end_block) {
  return std::make_unique<LocalEnsemble>(std::move(engine), shape, layout, first_block, end_block);
}

}  // namespace carom::detail
