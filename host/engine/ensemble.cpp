#include "engine/ensemble.hpp"

#include <algorithm>
#include <atomic>

#include "carom/detail/huge_pages.hpp"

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
    engine_->forget();
    records_.assign(chains_ * shape_.record_size(), 0);
    for (std::uint32_t chain = first_chain_; chain < first_chain_ + chains_; ++chain) {
      const double* start = starts.data() + layout_.start_of(chain) * shape_.dimension;
      std::copy_n(start, shape_.dimension, record(chain) + shape_.position());
    }
  }

  RoundReport advance(const Round& round, const Round* next, const Pacing& pacing) override {
    RoundReport report;
    if (chains_ == 0) return report;
    const std::size_t block_size = BlockFormat{shape_}.size();
    report.blocks.resize((end_block_ - first_block_) * block_size);
    const Batch batch = make_batch(round, report);

    // A block is reduced as soon as its last chain is back, while the engine is busy with others.
    std::vector<std::atomic<std::uint32_t>> back(end_block_ - first_block_);
    std::vector<std::optional<std::uint32_t>> first_faults(back.size());
    const auto arrived = [&](std::uint32_t first, std::uint32_t end, Totals totals) {
      for (std::size_t block = layout_.block_of(first); layout_.first_chain(block) < end; ++block) {
        const std::uint32_t low = layout_.first_chain(block);
        const std::uint32_t high = layout_.first_chain(block + 1);
        const std::uint32_t so_far = back[block - first_block_] += std::min(end, high) - std::max(first, low);
        if (so_far < high - low) continue;
        const std::size_t size = totals.shape.record_size();
        const double* values = totals.values + (low - first_chain_) * size;
        double* sums = &report.blocks[(block - first_block_) * block_size];
        reduce_block(totals.shape, values, high - low, sums);
        if (sums[Field::fault_ratio] == 0) continue;
        // From the totals, since a promised round may add faults to the records.
        std::uint32_t& chain = first_faults[block - first_block_].emplace(low);
        while (values[(chain - low) * size + Field::fault_ratio] == 0) ++chain;
      }
    };
    report.cancelled = !engine_->advance(round, next, batch, pacing, arrived);
    if (report.cancelled) return report;
    if (!report.events.empty()) {
      report.events.resize(1 + static_cast<std::size_t>(report.events.front()) * shape_.event_size());
      report.events.erase(report.events.begin());
    }
    for (const auto& chain : first_faults)
      if (chain && !report.fault) report.fault = fault_of(*chain);
    return report;
  }

  std::span<const double> records() override {
    engine_->fetch({first_chain_, chains_, records_.data()});
    return records_;
  }

  void restore(std::vector<double> records) override {
    engine_->forget();
    records_ = std::move(records);
  }

  std::string hardware() const override { return engine_->hardware(); }

 private:
  double* record(std::uint32_t chain) { return &records_[(chain - first_chain_) * shape_.record_size()]; }

  Batch make_batch(const Round& round, RoundReport& report) {
    Batch batch{first_chain_, chains_, records_.data()};
    for (int g = 0; g < grid_count; ++g) {
      const std::size_t covered = round.grids[g].chains_between(first_chain_, first_chain_ + chains_);
      const std::size_t size = covered * round.grids[g].count * shape_.variables;
      report.samples[g].reserve(size);
      prefer_huge_pages(report.samples[g].data(), size * sizeof(double));
      report.samples[g].resize(size);
      batch.samples[g] = report.samples[g].data();
    }
    if (first_chain_ == 0 && round.event_capacity > 0)
      report.events.resize(1 + round.event_capacity * shape_.event_size());
    batch.events = report.events.data();
    return batch;
  }

  Fault fault_of(std::uint32_t chain) {
    records();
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
