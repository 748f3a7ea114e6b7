// The named alternatives of a problem and a run, which the chain code shares.
#pragma once

namespace carom {

enum class Device { automatic, cpu, cuda };
enum class Sampler { bps, zigzag, local_bps, harmonic, automatic, billiard };
enum class Velocity { sphere, gaussian };
enum class Refresh { full, local };
enum class Boundary { reflect, diffuse };
enum class Gradient { automatic, full, subsample, cv, cv_importance, cv2 };
enum class EventKind { start, bounce, reflection, refreshment };
enum class Family {
  logistic,
  probit,
  poisson,
  gaussian,
  cloglog,
  negative_binomial,
  gamma,
  student,
  ordinal,
  ordinal_probit
};

}  // namespace carom
