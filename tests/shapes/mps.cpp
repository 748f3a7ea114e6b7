// Polytopes from MPS files.
#include "input/polytope/ine.hpp"
#include "support.hpp"

namespace carom::testing {
namespace {

Problem mps_problem(const std::string& bytes, Problem problem = {}) {
  detail::add_polytope(problem, detail::decode_text("p.mps", bytes));
  return problem;
}

std::string from_mps(const std::string& bytes) { return ranges_of(mps_problem(bytes)); }

/// One row r of the given type, with x + 2 y, and then `rest`.
std::string program_with(char type, const std::string& rest) {
  return fmt::format("NAME t\nROWS\n N cost\n {} r\nCOLUMNS\n x cost 5 r 1\n y r 2\n{}ENDATA\n", type, rest);
}

TEST(Mps, RowsAndRanges) {
  const auto row = [](const std::string& given) {
    const std::string all = from_mps(program_with(given[0], "RHS\n b cost 9 r 4\n" + given.substr(1)));
    return all.substr(0, all.find(';'));
  };
  expect_results(row, {{"L", "1 x 2 y in -inf 4"},
                       {"G", "1 x 2 y in 4 inf"},
                       {"E", "1 x 2 y in 4 4"},
                       {"LRANGES\n s r -3\n", "1 x 2 y in 1 4"},
                       {"GRANGES\n s r -3\n", "1 x 2 y in 4 7"},
                       {"ERANGES\n s r 3\n", "1 x 2 y in 4 7"},
                       {"ERANGES\n r -3\n", "1 x 2 y in 1 4"}});
}

TEST(Mps, EveryKindOfBound) {
  const auto bounds = [](const std::string& lines) {
    return from_mps(program_with('N', "BOUNDS\n FR b y\n" + lines));
  };
  expect_results(bounds, {{"", "1 x in 0 inf"},
                          {" UP b x 3\n", "1 x in 0 3"},
                          {" UP x 3\n", "1 x in 0 3"},
                          {" LO b x -1.5D1\n", "1 x in -15 inf"},
                          {" FX b x 2\n", "1 x in 2 2"},
                          {" FR b x\n", ""},
                          {" UP b x 3\n MI b x\n", "1 x in -inf 3"},
                          {" UP b x 3\n PL b x\n", "1 x in 0 inf"},
                          {" UP b x 1e30\n", "1 x in 0 inf"},
                          {" UP b x -3\n", "1 x in -inf -3"},
                          {" UP b x -3\n LO b x -4\n", "1 x in -4 -3"},
                          {" UP other x 3\n", "1 x in 0 inf"}});
  EXPECT_THAT(mps_problem(program_with('L', "BOUNDS\n UP b x -3\n UP other y 1\n")).warnings,
              ::testing::SizeIs(2));
}

TEST(Mps, FixedAndFreeLayoutsAgree) {
  const std::string spaced = "1 a b in -inf 2; 1 a b in 0 1";
  expect_results(
      from_mps,
      {{"NAME          T\nROWS\n L  my row\nCOLUMNS\n    a b       my row             1.0\nRHS\n"
        "              my row             2.0\nBOUNDS\n UP           a b                1.0\nENDATA",
        spaced},
       {as_utf16("* note\r\nname\r\nrows\r\nl r\r\ncolumns\r\na\tr\t1\r\nrhs\r\nrhs r 2\r\nendata\r\n"),
        "1 a in -inf 2; 1 a in 0 inf"}});
}

TEST(Mps, ColumnsMeetAModelsVariablesByNameOrInOrder) {
  const std::string file = program_with('E', "BOUNDS\n FR b x\n FR b y\n");
  EXPECT_EQ(ranges_of(mps_problem(file, {{"y", "z", "x"}})), "1 x 2 y in 0 0");
  EXPECT_EQ(ranges_of(mps_problem(file, {{"p", "q"}})), "1 p 2 q in 0 0");
  EXPECT_THROW(mps_problem(file, {{"y", "q"}}), InputError);
}

TEST(Mps, RefusalsNameTheCause) {
  expect_refusals(from_mps, {{program_with('L', " m 'MARKER' 'INTORG'\n n r 1\n m 'MARKER' 'INTEND'\n"),
                              "makes 'n' integer"},
                             {program_with('L', "BOUNDS\n BV b x\n UI b y 3\n"), "'x', 'y'"},
                             {program_with('L', " z other 1\n"), "line 8: there is no row 'other'"},
                             {program_with('L', " y r 3\n"), "'y' has two coefficients"},
                             {program_with('L', "RHS\n b r 1,5\n"), "'1,5' is not a number"},
                             {program_with('L', "BOUNDS\n UP b z 1\n"), "no column 'z'"},
                             {program_with('L', "BOUNDS\n LO b x 2\n UP b x 1\n"), "2 <= x <= 1"},
                             {program_with('L', "QCMATRIX r\n x x 1\n"), "not linear"},
                             {program_with('L', "BOUND\n UP b x 1\n"), "no section 'BOUND'"},
                             {"ROWS\n L r\nCOLUMNS\n x r 1\n", "cut off"}});
}

}  // namespace
}  // namespace carom::testing
