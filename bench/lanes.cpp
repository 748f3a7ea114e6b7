// A model of a GPU's warp: replays 32 chains at a time in lock step on the host, and counts the lanes at
// work.
#include <fmt/format.h>

#include <algorithm>
#include <deque>

#include "carom/carom.hpp"
#include "carom/detail/device/warp_rule.hpp"
#include "carom/detail/machine/scalar_machine.hpp"
#include "carom/detail/process/recipes.hpp"
#include "run/stages.hpp"

namespace {

using namespace carom;
using namespace carom::detail;

using Model = GlobalModel<float>;
using LaneProcess = decltype(GlobalRecipe<Bps>::make<ScalarMachine<float>>(std::declval<const Model&>()));

/// Trajectory time of the round that is counted, and of the warm-up before it.
constexpr double round_length = 20;
constexpr std::uint32_t chains = 512;

/// An event turn is assumed to take as long as so many search turns.
constexpr double event_cost = 8;

/// Memory moves in sectors.
constexpr std::size_t sector = 32;

struct Tally {
  double turns = 0;
  double lanes = 0;

  void add(int at_work, double weight = 1) {
    turns += weight;
    lanes += weight * at_work;
  }
  double share() const { return turns > 0 ? lanes / turns / warp_lanes : 0; }
};

struct Counts {
  Tally search;
  Tally events;
  Tally employed;  ///< Lanes that have a chain, weighted by time.
};

/// A thread of advance_chains.
class Lane {
 public:
  Lane(const LaneProcess& process, Shape shape, const Round& round, const Batch& batch)
      : batch_(batch), reals_(process.workspace_size(shape).reals), loop_(process, particle_, round, batch) {
    particle_.shape = shape;
    particle_.key.seed = round.seed;
    particle_.state.stage = Stage::finished;
    process.attach(particle_, {reals_.data()});
  }

  bool searches() const { return loop_.searching(); }
  bool waits() const { return employed_ && !searches(); }

  void take_turn(Turn turn, std::uint32_t& chains_taken) {
    if (turn == Turn::search && searches()) loop_.search();
    if (turn != Turn::events || !waits()) return;
    if (loop_.finished()) {
      employed_ = chains_taken < batch_.chains;
      if (!employed_) return;
      particle_.key.chain = batch_.first_chain + chains_taken;
      particle_.record = batch_.records + chains_taken++ * particle_.shape.record_size();
      loop_.begin();
    }
    loop_.handle_event();
  }

 private:
  const Batch& batch_;
  bool employed_ = true;
  std::vector<float> reals_;
  LaneProcess::Particle particle_;
  EventLoop<LaneProcess> loop_;
};

/// With a quorum of 0 there is no rule: search and events alternate, as in a plain loop.
void replay(const Model& model, const Round& round, const Batch& batch, int quorum, Counts& counts) {
  const LaneProcess process = GlobalRecipe<Bps>::make<ScalarMachine<float>>(model);
  std::deque<Lane> lanes;
  for (int lane = 0; lane < warp_lanes; ++lane) lanes.emplace_back(process, model.shape, round, batch);
  std::uint32_t chains_taken = 0;
  for (Turn turn = Turn::search;;) {
    const auto searching = static_cast<int>(std::ranges::count_if(lanes, &Lane::searches));
    const auto waiting = static_cast<int>(std::ranges::count_if(lanes, &Lane::waits));
    const bool alternates = quorum == 0 && searching > 0 && (waiting == 0 || turn == Turn::events);
    turn = alternates ? Turn::search : choose_turn(searching, waiting, quorum);
    if (turn == Turn::rest) break;
    if (turn == Turn::events) counts.events.add(waiting, event_cost);
    if (turn == Turn::search) counts.search.add(searching);
    counts.employed.add(searching + waiting, turn == Turn::events ? event_cost : 1);
    for (Lane& lane : lanes) lane.take_turn(turn, chains_taken);
  }
}

std::vector<double> warm_records(const Model& model, const ModelInfo& info) {
  const Shape shape = model.shape;
  std::vector<double> records(chains * shape.record_size());
  for (std::size_t chain = 0; chain < chains; ++chain)
    std::copy_n(&info.starts[chain % group_count * shape.dimension], shape.dimension,
                &records[chain * shape.record_size() + shape.position()]);
  const Round round{1, round_length, info.refresh_rate, true, true};
  const Batch batch{0, chains, records.data()};
  Counts ignored;
  replay(model, round, batch, event_quorum, ignored);
  return records;
}

std::string schedule_json(const Model& model, const ModelInfo& info, std::vector<double> records, int quorum,
                          std::uint32_t chains_a_lane) {
  const Round round{1, round_length, info.refresh_rate, false, true};
  Counts counts;
  for (std::uint32_t first = 0; first < chains; first += chains_a_lane * warp_lanes) {
    const Batch batch{first, chains_a_lane * warp_lanes, &records[first * model.shape.record_size()]};
    replay(model, round, batch, quorum, counts);
  }
  const auto& [search, events, employed] = counts;
  const double share = (search.lanes + events.lanes) / employed.turns / warp_lanes;
  return fmt::format(R"({{"quorum": {}, "chains_a_lane": {}, "lanes_at_work": {:.3f}, )"
                     R"("of_lanes_with_a_chain": {:.3f}, "in_search": {:.3f}, "in_events": {:.3f}}})",
                     quorum, chains_a_lane, share, share / employed.share(), search.share(), events.share());
}

std::string problem_json(const char* name, const Problem& problem, Gradient gradient) {
  const Prepared prepared = prepare(problem, setup_settings({.gradient = gradient, .float_bits = 32}));
  const auto& model = std::get<Model>(prepared.built_in.model);
  const std::vector<double> records = warm_records(model, prepared.info);
  const auto schedules = [&](std::initializer_list<int> quorums, std::initializer_list<std::uint32_t> loads) {
    std::vector<std::string> lines;
    for (const int quorum : quorums)
      for (const std::uint32_t chains_a_lane : loads)
        lines.push_back(schedule_json(model, prepared.info, records, quorum, chains_a_lane));
    return fmt::format("[\n    {}]", fmt::join(lines, ",\n    "));
  };
  // One cell of the alias table, and the row's direction.
  const std::size_t direction = (model.shape.dimension * sizeof(float) + sector - 1) / sector * sector;
  return fmt::format(
      "  \"{}\": {{\n   \"bytes_a_candidate\": {},\n   \"with_rule\": {},\n   \"without_rule\": {},\n"
      "   \"other_quorums\": {}}}",
      name, model.rows.count > 0 ? std::to_string(sector + direction) : "null",
      schedules({event_quorum}, {1, 4, 16}), schedules({0}, {1, 4, 16}), schedules({8, 12, 20, 24}, {16}));
}

Problem simplex() {
  Problem problem;
  constrain(problem, {"x1..x20 >= 0", "sum(x1..x20) <= 1"});
  return problem;
}

}  // namespace

int main() try {
  const std::string problems[] = {problem_json("paper", paper_problem(), Gradient::cv2),
                                  problem_json("simplex", simplex(), Gradient::automatic)};
  fmt::print(
      "{{\"kind\": \"a model, not a measurement on a GPU\",\n \"event_cost\": {},\n \"problems\": "
      "{{\n{}}}}}\n",
      event_cost, fmt::join(problems, ",\n"));
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
