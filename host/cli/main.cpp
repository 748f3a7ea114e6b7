// The program's entry point.
#include "cli/program.hpp"

int main(int argc, char** argv) {
  return static_cast<int>(carom::detail::cli::run_process({argv + 1, argv + argc}));
}
