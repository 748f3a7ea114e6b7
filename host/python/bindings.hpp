// What the parts of the module carom._core share. carom/_core.pyi lists what it holds.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <filesystem>
#include <memory>

#include "carom/carom.hpp"

namespace carom::detail::python {

namespace nb = nanobind;

using Path = std::filesystem::path;
template <class Number>
using Array = nb::ndarray<const Number, nb::c_contig, nb::device::cpu>;

inline std::vector<double> copy_of(const Array<double>& array) {
  return {array.data(), array.data() + array.size()};
}

inline std::vector<std::string> path_texts(const std::vector<Path>& paths) {
  return {paths.begin(), paths.end()};
}

/// For Python to read or fill during one call.
template <class Number>
auto lent_array(std::span<Number> numbers) {
  return nb::cast(nb::ndarray<nb::numpy, Number>(numbers.data(), {numbers.size()}), nb::rv_policy::reference);
}

/// Shared, since work that was given up on may outlive Python's hold on it.
struct SharedProblem {
  std::shared_ptr<Problem> problem = std::make_shared<Problem>();
};

void bind_problems(nb::module_& module);
void bind_runs(nb::module_& module);

}  // namespace carom::detail::python
