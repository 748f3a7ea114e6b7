// Include it before Highway, so that every file is compiled for the same instruction sets.
#pragma once

// Sets that add nothing here, and those whose width is unknown when compiling.
#define HWY_DISABLED_TARGETS \
  (HWY_SSSE3 | HWY_AVX3_DL | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
