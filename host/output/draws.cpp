// CSV with numbers that round-trip, and version 1.0 of the .npy format.
#include <fmt/core.h>

#include <bit>
#include <iterator>

#include "options/spelling.hpp"
#include "output/escape.hpp"
#include "output/events.hpp"

namespace carom {
namespace {

void append_numbers(std::string& line, std::span<const double> numbers) {
  for (const double number : numbers) fmt::format_to(std::back_inserter(line), ",{}", number);
}

}  // namespace

void write_draws_csv(const Result& result, const Sink& sink) {
  std::string line = ".chain,.iteration,.draw";
  for (const Estimate& parameter : result.parameters) line += ',' + detail::output::csv_field(parameter.name);
  sink(line += '\n');
  const Draws& draws = result.draws;
  const std::size_t width = result.parameters.size();
  for (std::size_t draw = 0; draw < draws.chains * draws.per_chain; ++draw) {
    line = fmt::format("{},{},{}", draw / draws.per_chain + 1, draw % draws.per_chain + 1, draw + 1);
    append_numbers(line, std::span(draws.values).subspan(draw * width, width));
    sink(line += '\n');
  }
}

void write_draws_npy(const Result& result, const Sink& sink) {
  static_assert(std::endian::native == std::endian::little);
  constexpr std::size_t alignment = 64;
  constexpr std::size_t preamble_bytes = 10;  // The magic string, the version and the header's length.
  const Draws& draws = result.draws;
  std::string header = fmt::format("{{'descr': '<f8', 'fortran_order': False, 'shape': ({}, {}, {}), }}",
                                   draws.chains, draws.per_chain, result.parameters.size());
  header.append(alignment - 1 - (preamble_bytes + header.size()) % alignment, ' ') += '\n';
  sink("\x93NUMPY");
  sink(std::string{1, 0, static_cast<char>(header.size() & 0xFF), static_cast<char>(header.size() >> 8)});
  sink(header);
  sink({reinterpret_cast<const char*>(draws.values.data()), draws.values.size() * sizeof(double)});
}

void detail::output::write_events_csv(std::span<const std::string> names, std::span<const Event> events,
                                      const Sink& sink) {
  std::string line = "time,kind";
  for (const char* quantity : {"position", "velocity"}) {
    for (const std::string& name : names) line += ',' + csv_field(fmt::format("{}[{}]", quantity, name));
  }
  sink(line += '\n');
  for (const Event& event : events) {
    line = fmt::format("{},{}", event.time, spelling(event.kind));
    append_numbers(line, event.position);
    append_numbers(line, event.velocity);
    sink(line += '\n');
  }
}

}  // namespace carom
