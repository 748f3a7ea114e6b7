// The CPU back end.
#pragma once

#include "engine/engine.hpp"

namespace carom::detail {

std::unique_ptr<Engine> make_cpu_engine(const Program& program, int threads);

}  // namespace carom::detail
