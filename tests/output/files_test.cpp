// Atomic files, and the checks that outputs pass before a run.
#include <gmock/gmock.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iterator>

#include "carom/error.hpp"
#include "cli/outputs.hpp"
#include "sample_result.hpp"
#include "support/atomic_file.hpp"

namespace carom::detail {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;
using testing::ThrowsMessage;

struct Files : testing::Test {
  void SetUp() override { ASSERT_NE(::mkdtemp(folder.data()), nullptr); }
  void TearDown() override { fs::remove_all(folder); }

  std::string path(const std::string& name) const { return folder + '/' + name; }
  std::ptrdiff_t entries() const { return std::distance(fs::directory_iterator(folder), {}); }
  std::string content(const std::string& name) const {
    std::ifstream file(path(name));
    return {std::istreambuf_iterator<char>(file), {}};
  }

  std::string folder = testing::TempDir() + "carom-XXXXXX";
};

TEST_F(Files, TheOldContentStaysUntilTheCommit) {
  write_file(path("out"), "old");
  const std::string large(1 << 20, 'x');
  AtomicFile file(path("out"));
  file.write("new");
  file.write(large);
  EXPECT_EQ(content("out"), "old");
  file.commit();
  EXPECT_EQ(content("out"), "new" + large);
  EXPECT_EQ(entries(), 1);
}

TEST_F(Files, AnAbandonedFileAndACheckLeaveNothing) {
  AtomicFile(path("out")).write("half");
  check_writable(path("out"));
  EXPECT_EQ(entries(), 0);
}

TEST_F(Files, LinksAndPermissionsSurvive) {
  constexpr auto private_file = fs::perms::owner_read | fs::perms::owner_write;
  write_file(path("real"), "old");
  fs::permissions(path("real"), private_file);
  fs::create_symlink("real", path("link"));
  write_file(path("link"), "new");
  EXPECT_TRUE(fs::is_symlink(path("link")));
  EXPECT_EQ(content("real"), "new");
  EXPECT_EQ(fs::status(path("real")).permissions(), private_file);
}

TEST_F(Files, AFullDiskIsAnError) {
  EXPECT_THAT([] { write_file("/dev/full", "x"); }, ThrowsMessage<RunError>(HasSubstr("No space left")));
}

TEST_F(Files, PlacesThatCannotBeWrittenAreRefused) {
  EXPECT_THAT([&] { check_writable(folder); }, ThrowsMessage<InputError>(HasSubstr("is a directory")));
  EXPECT_THAT([&] { check_writable(path("no/out")); },
              ThrowsMessage<InputError>(HasSubstr("does not exist")));
  fs::create_symlink("loop", path("loop"));
  EXPECT_THROW(check_writable(path("loop")), InputError);
}

TEST_F(Files, AnInputIsKnownByAnyOfItsNames) {
  const std::vector<std::string> inputs{path("data.csv")};
  write_file(inputs[0], "y\n");
  fs::create_symlink("data.csv", path("soft.csv"));
  fs::create_hard_link(inputs[0], path("hard.csv"));
  const auto is_refused = ThrowsMessage<InputError>(HasSubstr("would overwrite the input"));
  for (const char* name : {"data.csv", "./data.csv", "soft.csv", "hard.csv"}) {
    EXPECT_THAT([&] { cli::check_outputs({.draws = path(name)}, {}, inputs); }, is_refused);
    EXPECT_THAT([&] { cli::check_outputs({}, {.checkpoint = path(name)}, inputs); }, is_refused);
  }
}

TEST_F(Files, TwoOutputsCannotShareAFile) {
  EXPECT_THAT([&] { cli::check_outputs({.json = path("./state")}, {.checkpoint = path("state")}, {}); },
              ThrowsMessage<InputError>(HasSubstr("`checkpoint` writes the same file")));
  EXPECT_THAT([&] { cli::check_outputs({.json = "-", .events = "/dev/stdout"}, {}, {}); },
              ThrowsMessage<InputError>(HasSubstr("already takes standard output")));
}

struct Outputs : Files {
  bool write(const OutputFiles& outputs, const Result& result) {
    cli::Console console([&](std::string_view text) { said += text; }, false, [] { return 0.0; });
    testing::internal::CaptureStdout();
    const bool all_written = cli::write_outputs(outputs, {test::triangle(), result}, console);
    table = testing::internal::GetCapturedStdout();
    return all_written;
  }

  std::string said;
  std::string table;
};

TEST_F(Outputs, OneThatFailsDoesNotCostTheOthers) {
  EXPECT_FALSE(write({.json = "/dev/full", .draws = path("d.csv")}, test::result_for(test::triangle())));
  EXPECT_THAT(said, HasSubstr("error: cannot write /dev/full"));
  EXPECT_THAT(table, HasSubstr("R-hat"));
  EXPECT_THAT(content("d.csv"), HasSubstr("2,2,4,0.6,0.7,2\n"));
}

TEST_F(Outputs, ARunWithNoDrawsKeepsTheOlderFile) {
  write_file(path("d.csv"), "older");
  EXPECT_TRUE(write({.draws = path("d.csv")}, {.interrupted = true}));
  EXPECT_THAT(said, HasSubstr("was not written"));
  EXPECT_EQ(content("d.csv"), "older");
}

}  // namespace
}  // namespace carom::detail
