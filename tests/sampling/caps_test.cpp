// Caps, horizons and fall-backs hardly fire on easy data. Here each fires all the time, and the answer must
// stay.
#include "sampling/truths.hpp"

namespace carom::truths {
namespace {

enum class Cap { hazard, segment, distance, anchors, radii, gram };

template <class Model>
void force(Cap cap, Model& model) {
  using Real = typename Model::Real;
  if (cap == Cap::hazard) model.caps.hazard = Real(0.05);
  if (cap == Cap::segment) model.caps.segment = Real(0.05);
  if (cap == Cap::distance) model.caps.distance = Real(0.3);
  if (cap == Cap::anchors) model.caps.segments_between_anchors = 2;
  if (cap == Cap::radii)
    for (Real& radius : model.rows.radii) radius /= 40;
  if (cap == Cap::gram) model.forms.gram = model.forms.recovery = {};
}

struct Forced {
  Cap cap;
  Family family;
  Gradient gradient;
};

class Caps : public testing::TestWithParam<std::tuple<Forced, Sampler>> {};

TEST_P(Caps, ChangeThePathButNotTheLaw) {
  const Forced forced = std::get<0>(GetParam());
  Regression data = small_regression(forced.family);
  // Only far from an even chance does a row's bound depend on the radius.
  if (forced.cap == Cap::radii) std::ranges::fill(data.offset, -6);
  const Known known =
      on_triangle({.model = data}, 1.5, [&](double a, double b) { return log_posterior(data, a, b); });
  Options options = on_cpu(20'000);
  options.sampler = std::get<1>(GetParam());
  options.gradient = forced.gradient;
  const Result result =
      sample_altered(known.problem, options, [&](auto& model) { force(forced.cap, model); });
  EXPECT_TRUE(agrees(result, known.truth));
  EXPECT_EQ(result.run.bound_violations, 0U);
  EXPECT_NE(result.parameters[0].mean,
            sample_altered(known.problem, options, [](auto&) {}).parameters[0].mean);
}

INSTANTIATE_TEST_SUITE_P(
    Each, Caps,
    testing::Combine(testing::Values(Forced{Cap::hazard, Family::logistic, Gradient::cv2},
                                     Forced{Cap::hazard, Family::poisson, Gradient::cv2},
                                     Forced{Cap::hazard, Family::probit, Gradient::cv},
                                     Forced{Cap::hazard, Family::logistic, Gradient::subsample},
                                     Forced{Cap::segment, Family::logistic, Gradient::cv2},
                                     Forced{Cap::radii, Family::logistic, Gradient::cv2},
                                     Forced{Cap::radii, Family::poisson, Gradient::cv2},
                                     Forced{Cap::distance, Family::logistic, Gradient::full},
                                     Forced{Cap::anchors, Family::logistic, Gradient::cv2}),
                     testing::Values(Sampler::bps, Sampler::zigzag)));

TEST(FallBacks, OfAPolytopeDoNotChangeItsLaw) {
  const Known known = flat_triangle();
  for (const Cap cap : {Cap::anchors, Cap::gram})
    EXPECT_TRUE(
        agrees(sample_altered(known.problem, on_cpu(100'000), [&](auto& model) { force(cap, model); }),
               known.truth));
}

TEST(FallBacks, RoundsFarShorterThanASegmentDoNotChangeTheLaw) {
  const auto shorten_rounds = [](detail::Prepared& prepared, detail::Program&) {
    prepared.info.costs = {.event = 4e7, .unit_time = 1e8};
  };
  for (const Sampler sampler : {Sampler::bps, Sampler::zigzag, Sampler::local_bps}) {
    const Known known =
        sampler == Sampler::local_bps ? normal_on_triangle() : regression_on_triangle(Family::poisson);
    Options options = on_cpu();
    options.sampler = sampler;
    options.chains = 32;
    EXPECT_TRUE(agrees(sample_with(known.problem, options, shorten_rounds), known.truth));
  }
}

}  // namespace
}  // namespace carom::truths
