// Options as records, and as messages spell them.
#include <set>

#include "checkpoint/fingerprint.hpp"
#include "library/problems.hpp"
#include "options/record.hpp"

namespace carom::library_tests {
namespace {

using testing::HasSubstr;

TEST(Speller, MessagesNameMembersUntilAFrontEndSaysOtherwise) {
  const auto refusal = [] { return refusal_of([] { sample(dose_problem(), {.float_bits = 16}); }); };
  EXPECT_THAT(refusal(), HasSubstr("`float_bits = 16`"));
  spell_options_with([](std::string_view keyword, std::string_view value) {
    return std::string(keyword) + "=" + std::string(value);
  });
  EXPECT_THAT(refusal(), HasSubstr("float=16"));
  spell_options_with(nullptr);
  EXPECT_THAT(refusal(), HasSubstr("`float_bits = 16`"));
}

TEST(Records, TheLibraryRefusesWhatTheFlagsWould) {
  const std::pair<Options, const char*> faults[] = {{{.target_ess = -1}, "target_ess"},
                                                    {{.time = NAN}, "time"},
                                                    {{.threads = -2}, "threads"},
                                                    {{.refresh_rate = -1}, "refresh_rate"},
                                                    {{.block_size = 33}, "block_size"}};
  for (const auto& fault : faults)
    EXPECT_THAT(refusal_of([&] { sample(dose_problem(), fault.first); }), HasSubstr(fault.second));
}

TEST(Records, AnOptionChangesTheFingerprintExactlyIfItIsPinned) {
  const Problem problem = dose_problem();
  std::set<std::string_view> pinned;
  for (const auto& record : detail::records_of(Options())) {
    const std::string& form = record.rule.placeholder;
    const bool is_choice = form.find('|') != std::string::npos;
    Options options;
    if (record.keyword == "refresh") options.sampler = Sampler::local_bps;
    const detail::Fingerprint before = detail::take_fingerprint(problem, options);
    record.rule.read(options, record.keyword == "refresh"   ? "full"
                              : record.keyword == "sampler" ? "zigzag"
                              : is_choice                   ? form.substr(form.rfind('|') + 1)
                                                            : "96");
    if (detail::difference(before, detail::take_fingerprint(problem, options))) pinned.insert(record.keyword);
    EXPECT_EQ(pinned.contains(record.keyword), record.pinned != detail::Pinned::no) << record.keyword;
  }
  EXPECT_THAT(pinned, testing::IsSupersetOf({"seed", "sampler", "gradient", "velocity", "boundary", "refresh",
                                             "refresh_rate", "precondition", "float", "warmup_time",
                                             "draws_per_chain", "max_events", "covariance"}));
}

TEST(TotalDraws, AreSharedAmongTheChains) {
  Options options = briefly();
  options.total_draws = 100;
  EXPECT_EQ(sample(dose_problem(), options).draws.per_chain, 4U);
  options.draws_per_chain = 2;
  EXPECT_EQ(sample(dose_problem(), options).draws.per_chain, 2U);
}

}  // namespace
}  // namespace carom::library_tests
