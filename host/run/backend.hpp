// The choice between the back ends.
#pragma once

#include "cluster/share.hpp"
#include "engine/engine.hpp"

namespace carom::detail {

/// Resolves `automatic`. Throws InputError, with the reason, if a GPU is asked for and there is none.
Device choose_device(Device wanted, const std::vector<int>& gpus);

/// The program points into the model's tables.
Program built_in_program(const BuiltInModel& built_in);

std::unique_ptr<Engine> make_engine(const Program& program, const Hardware& hardware);

/// The chains that fall to `seat`, on its share of the node's hardware.
std::unique_ptr<Ensemble> make_seat_ensemble(const Program& program, const ChainLayout& layout,
                                             Hardware hardware, const Seat& seat = {});

const RankBackend& rank_backend();

}  // namespace carom::detail
