// Reads a polytope in the H-representation of cdd, lrs and volesti.
#include "input/polytope/ine.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <iterator>
#include <optional>
#include <utility>

#include "carom/error.hpp"
#include "carom/read.hpp"
#include "input/fields.hpp"
#include "input/number.hpp"
#include "input/polytope/mps.hpp"
#include "input/variables.hpp"
#include "options/mention.hpp"
#include "support/limits.hpp"
#include "support/messages.hpp"

namespace carom::detail {
namespace {

/// A row that `linearity` makes an equality.
struct Equality {
  std::size_t row = 0;
  std::size_t line = 0;
};

class IneReader {
 public:
  explicit IneReader(const Text& file) : name_(file.name), reader_(file, "*#%") {}

  void read_into(Problem& problem) {
    read_preamble();
    read_size(problem);
    read_rows();
    while (reader_.next()) read_option();
    const std::size_t equalities = mark_equalities();
    const std::string note =
        fmt::format("Read {} ({} of them equalities) in {} from {}", counted(rows_.size(), "row"), equalities,
                    counted(dimension_, "variable"), name_);
    drop_constant_rows();
    for (std::size_t i = 0; is_nonnegative_ && i < dimension_; ++i)
      rows_.push_back({.terms = {{i, 1}}, .lower = 0, .text = "nonnegative in " + name_});

    if (problem.names.empty()) problem.names = numbered_variables(dimension_);
    std::ranges::move(rows_, std::back_inserter(problem.constraints));
    problem.notes.push_back(note);
    if (!projection_.empty())
      problem.warnings.push_back(fmt::format("the option {} in {} is ignored: all {} are sampled",
                                             in_quotes(projection_), name_, counted(dimension_, "variable")));
  }

 private:
  void read_preamble() {
    while (reader_.next()) {
      if (reader_.keyword() == "begin" && (reader_.fields().size() == 1 || is_number(reader_.fields()[1])))
        return;
      read_option();
    }
    throw InputError(fmt::format(
        "{} has no line 'begin'. An .ine file holds 'begin', a line such as '4 3 real' (rows, variables + "
        "1), a row 'b a1 a2' for each b + a1*x1 + a2*x2 >= 0, and 'end'. An MPS file has a line 'ROWS'. For "
        "written constraints, use {}",
        name_, option("constraints")));
  }

  /// Other lines are a name, free text, or options that do not change the polytope.
  void read_option() {
    reader_.split_at_commas();
    if (reader_.fields().empty()) return;
    const std::string word = reader_.keyword();
    const bool is_alone = reader_.fields().size() == 1;
    const bool has_numbers = !is_alone && is_number(reader_.fields()[1]);
    if ((word.starts_with('v') && word.ends_with("representation")) || (word == "hull" && is_alone))
      reader_.fail(
          "this is a V-representation, which lists vertices, and carom needs inequalities (an "
          "H-representation). Convert it with lrs or cdd");
    if (word == "begin" && dimension_ > 0) reader_.fail("a second polytope begins here. Keep one in a file");
    if (word == "linearity" || ((word == "equality" || word == "partial_enum") && has_numbers)) {
      read_linearity();
    } else if (word == "nonnegative" && is_alone) {
      is_nonnegative_ = true;
    } else if ((word == "project" || word == "eliminate" || word == "extract") && has_numbers) {
      projection_ = word;
    } else if (has_numbers && nearly_linearity(word)) {
      reader_.fail(fmt::format("unknown option {}. Is it 'linearity'?", in_quotes(word)));
    }
  }

  // Skipped as free text, a misspelling would silently turn equalities into inequalities.
  static bool nearly_linearity(std::string_view word) {
    return word.starts_with("lin") && word.ends_with('y');
  }

  void read_linearity() {
    const std::size_t line = reader_.lines().number();
    if (reader_.fields().size() < 2)
      reader_.fail("linearity needs a count and then that many rows: linearity 2 1 4");
    const std::size_t declared = reader_.count(reader_.fields()[1], "the number of equalities");
    std::size_t listed_rows = 0;
    for (std::size_t first = 2;; first = 0) {
      for (std::size_t i = first; i < reader_.fields().size(); ++i, ++listed_rows)
        equalities_.push_back({reader_.count(reader_.fields()[i], "a row's number"), line});
      if (listed_rows >= declared || !reader_.next() || !is_number(reader_.fields()[0])) break;
    }
    if (listed_rows != declared)
      fail(line, fmt::format("linearity declares {} but lists {}. Its first number counts those after it",
                             counted(declared, "row"), listed_rows));
  }

  void read_size(const Problem& problem) {
    std::size_t first = reader_.fields().size() > 1 ? 1 : 0;  // the size may share the line of 'begin'
    if (first == 0 && !reader_.next()) reader_.fail("the file ends after 'begin'. Is it cut off?");
    const auto& fields = reader_.fields();
    if (fields.size() < first + 2 || !is_number(fields[first + 1])) reader_.split_at_commas();
    if (fields.size() < first + 2 || (fields.size() > first + 2 && is_number(fields[first + 2])))
      reader_.fail("expected the size after 'begin', such as '4 3 real': rows, variables + 1, and a type");
    size_line_ = reader_.lines().number();
    if (!fields[first].starts_with('*')) declared_rows_ = reader_.count(fields[first], "the number of rows");
    const std::size_t columns = reader_.count(fields[first + 1], "the number of columns");
    if (columns < 2) reader_.fail("a row needs at least 2 columns: the constant, and one for each variable");
    dimension_ = columns - 1;
    if (dimension_ > limits::sparse_dimension)
      reader_.fail(
          fmt::format("{} variables are past the limit of {}", dimension_, limits::sparse_dimension));
    most_rows_ = limits::constraint_rows - std::min(limits::constraint_rows, problem.constraints.size());
    if (declared_rows_.value_or(0) > most_rows_) refuse_too_many_rows();
    if (!problem.names.empty() && problem.names.size() != dimension_)
      reader_.fail(fmt::format("the polytope has {} ({} columns, less the constant), but the model has {}",
                               counted(dimension_, "variable"), columns, problem.names.size()));
  }

  void read_rows() {
    while (true) {
      if (!reader_.next())
        reader_.fail(fmt::format("the file ends after {} with no line 'end'. Is it cut off?",
                                 counted(rows_.size(), "row")));
      if (reader_.keyword() == "end") break;
      if (rows_.empty()) reader_.settle_commas(dimension_ + 1);
      if (rows_.size() == most_rows_) refuse_too_many_rows();
      read_row();
    }
    if (declared_rows_ && *declared_rows_ != rows_.size())
      fail(size_line_,
           fmt::format("the file declares {} but has {} before 'end'. Correct the count, or the rows",
                       counted(*declared_rows_, "row"), rows_.size()));
    if (rows_.empty()) fail(size_line_, "the polytope has no rows");
  }

  /// A long row may go on over several lines, but it ends where a line does.
  void read_row() {
    const std::size_t line = reader_.lines().number(), on_first_line = reader_.fields().size();
    Constraint row{.text = fmt::format("row {} of {}", rows_.size() + 1, name_)};
    for (std::size_t column = 0; column <= dimension_;) {
      const bool has_more = column == 0 || (reader_.next() && reader_.keyword() != "end");
      if (!has_more || column + reader_.fields().size() > dimension_ + 1)
        fail(line, fmt::format("this row has {}, but line {} declares {} columns",
                               counted(on_first_line, "number"), size_line_, dimension_ + 1));
      for (const std::string_view field : reader_.fields()) {
        const double value = reader_.number(field);
        if (column == 0) row.lower = 0 - value;
        if (column > 0 && value != 0) row.terms.push_back({column - 1, value});
        ++column;
      }
    }
    rows_.push_back(std::move(row));
  }

  std::size_t mark_equalities() {
    std::size_t count = 0;
    for (const auto [number, line] : equalities_) {
      if (number == 0 || number > rows_.size())
        fail(line,
             fmt::format("linearity names row {}, but the rows are numbered 1 to {}", number, rows_.size()));
      Constraint& row = rows_[number - 1];
      count += std::exchange(row.upper, row.lower) != row.lower;
    }
    return count;
  }

  void drop_constant_rows() {
    for (const Constraint& row : rows_)
      if (row.terms.empty() && (row.lower > 0 || row.upper < 0))
        throw InputError(fmt::format(
            "no point satisfies {}, whose coefficients are all 0: the polytope is empty", row.text));
    std::erase_if(rows_, [](const Constraint& row) { return row.terms.empty(); });
  }

  [[noreturn]] void refuse_too_many_rows() const {
    reader_.fail(fmt::format("the rows are past the limit of {}", limits::constraint_rows));
  }

  [[noreturn]] void fail(std::size_t line, std::string_view message) const {
    throw InputError(fmt::format("{}, line {}: {}", name_, line, message));
  }

  std::string name_;
  FieldReader reader_;
  std::size_t size_line_ = 0;
  std::size_t dimension_ = 0;
  std::size_t most_rows_ = 0;
  std::optional<std::size_t> declared_rows_;
  std::vector<Constraint> rows_;
  std::vector<Equality> equalities_;
  bool is_nonnegative_ = false;
  std::string projection_;
};

}  // namespace

void add_polytope(Problem& problem, const Text& file) {
  is_mps(file) ? add_mps(problem, file) : IneReader(file).read_into(problem);
}

}  // namespace carom::detail

namespace carom {

void read_polytope(Problem& problem, const std::string& path) {
  detail::add_polytope(problem, detail::read_text(path, detail::polytope_limits));
}

}  // namespace carom
