// Limits that keep a chain's arithmetic sound and its bounds tight. None may change the law that it samples,
// so tests shrink each until it fires all the time.
#pragma once

#include <cstdint>

namespace carom::detail {

template <class Real>
struct Caps {
  /// A longer run of row candidates would blur their times in single precision.
  Real hazard = 4096;
  /// In `cv2`: keeps the bound, which holds for a whole segment, from being set by a far end.
  Real segment = 1;
  /// In `full`: how far one bound reaches, and how far a row's predictor may move within it unexamined.
  Real distance = 4;
  Real predictor_change = 3;
  /// Tracked forms and sums in `Real` are renewed at least this often, so that rounding cannot drift.
  std::uint32_t segments_between_anchors = 2048;
};

}  // namespace carom::detail
