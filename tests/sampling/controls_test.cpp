// The test that passes the real samplers rejects ones that are biased on purpose.
#include <gmock/gmock.h>

#include "carom/detail/cpu_kernel.hpp"
#include "carom/detail/process/recipes.hpp"
#include "sampling/truths.hpp"

namespace carom::truths {
namespace {

using detail::GlobalModel;

enum class Mistake { redraw_until_inward, flip_only_outward };

struct WrongWall {
  Mistake mistake;

  template <class SamplerType, class Particle, class DomainType>
  void operator()(const SamplerType& sampler, Particle& p, const DomainType& domain, int face) const {
    domain.outward_normal(p, face);
    if (mistake == Mistake::flip_only_outward)
      p.each([&](int i) { p.v[i] = p.g[i] * p.v[i] > 0 ? -p.v[i] : p.v[i]; });
    while (p.dot(p.g, p.v) >= 0) sampler.draw(p);
    domain.track_velocity(p);
  }
};

struct WrongModel : GlobalModel<float> {
  Mistake mistake;
};

template <class SamplerType>
struct WrongRecipe {
  template <class Machine>
  static detail::GlobalProcess<Machine, SamplerType, detail::Posterior<float>, detail::Polytope<float>,
                               WrongWall>
  make(const WrongModel& model) {
    return {{}, {model}, {model.forms}, {model.mistake}, {}};
  }
};

template <class SamplerType>
bool passes_with(Mistake mistake) {
  const Known known = flat_triangle();
  Options options = on_cpu();
  options.precondition = false;
  options.float_bits = 32;
  return agrees(sample_with(known.problem, options,
                            [&](detail::Prepared& prepared, detail::Program& program) {
                              const WrongModel model{std::get<GlobalModel<float>>(prepared.built_in.model),
                                                     mistake};
                              program.cpu = detail::make_cpu_kernel(WrongRecipe<SamplerType>{}, model);
                            }),
                known.truth);
}

TEST(Controls, BpsThatRedrawsUntilInwardFails) {
  EXPECT_FALSE(passes_with<detail::Bps>(Mistake::redraw_until_inward));
}
TEST(Controls, ZigZagThatRedrawsUntilInwardFails) {
  EXPECT_FALSE(passes_with<detail::ZigZag>(Mistake::redraw_until_inward));
}
TEST(Controls, ZigZagThatFlipsOnlyOutwardCoordinatesFails) {
  EXPECT_FALSE(passes_with<detail::ZigZag>(Mistake::flip_only_outward));
}

template <class Alter>
Result sample_with_rows(const Known& known, double ess, Alter alter) {
  Options options = on_cpu(ess);
  options.gradient = Gradient::cv2;
  return sample_altered(known.problem, options, [&](auto& model) { alter(model.rows); });
}

TEST(Controls, LeavingOutTheRowsRemaindersFails) {
  const Known known = regression_on_triangle(Family::poisson);
  EXPECT_TRUE(agrees(sample_with_rows(known, 400'000, [](auto&) {}), known.truth));
  EXPECT_FALSE(agrees(sample_with_rows(known, 400'000, [](auto& rows) { rows.count = 0; }), known.truth));
}

TEST(Controls, ABoundThatIsTooLowStopsTheRun) {
  const auto shrink = [](auto& rows) {
    for (auto& factor : rows.factors) factor /= 2;
  };
  EXPECT_THAT([&] { sample_with_rows(regression_on_triangle(Family::logistic), 10'000, shrink); },
              testing::ThrowsMessage<RunError>(testing::HasSubstr("times its bound in chain")));
}

}  // namespace
}  // namespace carom::truths
