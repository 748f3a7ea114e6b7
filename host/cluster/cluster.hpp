// Rank 0's hold on the other ranks.
#pragma once

#include <functional>

#include "cluster/messages.hpp"
#include "cluster/share.hpp"

namespace carom::detail {

/// While it exists, `carom::sample` on the thread that made it spreads its chains over the ranks. Only the
/// program makes one, so the library never interferes with a user's own MPI.
class Cluster {
 public:
  explicit Cluster(Transport& transport);
  Cluster(const Cluster&) = delete;
  Cluster& operator=(const Cluster&) = delete;
  ~Cluster();

  /// This thread's, or null.
  static Cluster* current();

  Transport& transport() const { return transport_; }

  /// One request to every other rank, while this one does its own part.
  struct Exchange {
    std::function<std::string(int rank)> request;
    std::function<void()> own_part;
    std::function<void(int rank, ArchiveReader& answer)> use_answer;  ///< Optional; called in order of rank.
    std::function<bool()> cancelled;                                  ///< Optional.
  };

  /// Hears every rank out, then throws the failure of the lowest that had one.
  void run(const Exchange& exchange);

  /// Lets the other ranks exit, or aborts them with this status if they are out of step.
  void end_job(int status);

 private:
  /// For requests that have no answer.
  void tell_all(Request request);

  Transport& transport_;
  int ranks_;
  bool in_step_ = true;
};

/// Sends the model to every rank. The model must outlive the ensemble.
std::unique_ptr<Ensemble> make_cluster_ensemble(Cluster& cluster, const RankBackend& backend,
                                                const BuiltInModel& built_in, Shape shape,
                                                const ChainLayout& layout, const Hardware& hardware);

}  // namespace carom::detail
