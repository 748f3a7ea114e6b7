// Where readers of MPS differ, this one follows CPLEX.
#include "input/polytope/mps.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numeric>
#include <set>
#include <unordered_map>

#include "carom/error.hpp"
#include "input/delimited.hpp"
#include "input/lines.hpp"
#include "input/number.hpp"
#include "support/limits.hpp"
#include "support/messages.hpp"

namespace carom::detail {
namespace {

using MpsFields = std::vector<std::string_view>;

constexpr double mps_infinity = 1e20;
/// Where each field of the fixed format begins and ends, counted from 0.
constexpr std::array<std::pair<std::size_t, std::size_t>, 6> fixed_fields = {
    {{1, 3}, {4, 12}, {14, 22}, {24, 36}, {39, 47}, {49, 61}}};

/// No line needs more than the first few.
MpsFields free_fields(std::string_view line) {
  MpsFields fields;
  while (!(line = trim(line)).empty() && fields.size() < 7 && (fields.size() < 2 || !line.starts_with('$'))) {
    fields.push_back(line.substr(0, line.find_first_of(" \t")));
    line.remove_prefix(fields.back().size());
  }
  return fields;
}

/// Those that are not blank. Empty unless the gaps between them are.
MpsFields fields_by_column(std::string_view line) {
  MpsFields fields;
  std::size_t gap = 0;
  for (const auto& [start, end] : fixed_fields) {
    if (gap >= line.size()) break;
    if (!trim(line.substr(gap, start - gap)).empty()) return {};
    const std::string_view field = start < line.size() ? trim(line.substr(start, end - start)) : "";
    if (field.starts_with('$') && start >= fixed_fields[2].first) break;
    if (!field.empty()) fields.push_back(field);
    gap = end;
  }
  return gap < line.size() && line[gap] != ' ' ? MpsFields() : fields;
}

class MpsReader {
 public:
  MpsReader(const Text& file, bool is_fixed) : name_(file.name), lines_(file), is_fixed_(is_fixed) {}

  void read() {
    while (lines_.next()) {
      const std::string_view line = lines_.line();
      const MpsFields words = free_fields(line);
      if (words.empty() || line.starts_with('*') || begins_section(words)) {
        if (section_ == "endata") return finish();
        continue;
      }
      const MpsFields fields = is_fixed_ ? fields_by_column(line) : words;
      if (section_ == "rows" || section_ == "lazycons") read_row(fields);
      if (section_ == "columns") read_entries(fields, words);
      if (section_ == "rhs" || section_ == "ranges") read_limits(fields);
      if (section_ == "bounds") read_bound(fields);
    }
    fail("the file ends with no line 'ENDATA'. Is it cut off?");
  }

  std::size_t line() const { return lines_.number(); }

  void add_to(Problem& problem) && {
    const std::vector<std::size_t> places = places_in(problem);
    std::vector<Constraint> constraints;
    std::size_t count = 0;
    for (MpsRow& row : rows_) {
      if (row.type == 'n') continue;
      for (Constraint::Term& term : row.terms) term.parameter = places[term.parameter];
      add_if_binding(constraint_of(row), constraints);
      ++count;
    }
    for (std::size_t j = 0; j < columns_.size(); ++j) {
      const auto& [name, lower, upper] = columns_[j];
      add_if_binding({{{places[j], 1}},
                      lower.value_or(0),
                      upper,
                      fmt::format("{} <= {} <= {}", lower.value_or(0), name, upper)},
                     constraints);
    }
    if (problem.names.empty())
      for (const Column& column : columns_) problem.names.emplace_back(column.name);
    std::ranges::move(constraints, std::back_inserter(problem.constraints));
    problem.notes.push_back(fmt::format("Read {} in {} from {}; its objective is not used",
                                        counted(count, "row"), counted(columns_.size(), "variable"), name_));
    problem.warnings.insert(problem.warnings.end(), warnings_.begin(), warnings_.end());
  }

 private:
  struct MpsRow {
    std::string_view name;
    char type = 'n';
    std::vector<Constraint::Term> terms;
    std::optional<double> limit;
    std::optional<double> range;
  };
  struct Column {
    std::string_view name;
    std::optional<double> lower;
    double upper = HUGE_VAL;
  };

  [[noreturn]] void fail(std::string_view message) const {
    throw InputError(fmt::format("{}: {}", lines_.place(), message));
  }

  bool begins_section(const MpsFields& words) {
    static const std::set<std::string, std::less<>> known = {
        "name",    "objsense", "objsens", "objname", "rows",    "lazycons", "usercuts",
        "columns", "rhs",      "ranges",  "bounds",  "quadobj", "qmatrix",  "endata"};
    static const std::set<std::string, std::less<>> not_linear = {"qcmatrix", "qsection",   "csection",
                                                                  "sos",      "indicators", "gencons"};
    const bool is_indented = words[0].data() != lines_.line().data();
    if (is_indented && words.size() > 1) return false;
    const std::string word = lower_case(words[0]);
    const bool is_of_objective = word == "qsection" && words.size() > 1 && row_named(words[1]).type == 'n';
    if (not_linear.contains(word) && !is_of_objective)
      fail(
          fmt::format("the section {} is not linear, and carom samples only polytopes", in_quotes(words[0])));
    // In the free format, data need not be indented.
    if (!is_of_objective && !(known.contains(word) && (words.size() <= 2 || section_.empty()))) {
      if (!is_indented && words.size() == 1 && !section_.empty() && !section_.starts_with("obj"))
        fail(fmt::format("there is no section {}", in_quotes(words[0])));
      return false;
    }
    section_ = word;
    return true;
  }

  double number(std::string_view field) const {
    std::string text(field);
    std::ranges::replace_if(text, [](char c) { return c == 'D' || c == 'd'; }, 'e');  // As Fortran writes it.
    const auto value = parse_limit(text);
    if (!value) fail(fmt::format("{} is not a number", in_quotes(field)));
    return *value;
  }

  double limit(std::string_view field) const {
    const double value = number(field);
    return std::abs(value) < mps_infinity ? value : std::copysign(HUGE_VAL, value);
  }

  MpsRow& row_named(std::string_view name) {
    const auto found = row_of_.find(name);
    if (found == row_of_.end()) fail(fmt::format("there is no row {} in ROWS", in_quotes(name)));
    return rows_[found->second];
  }

  void read_row(const MpsFields& fields) {
    const std::string type = fields.size() == 2 ? lower_case(fields[0]) : "";
    if (type.size() != 1 || type.find_first_of("nlge") != 0)
      fail("expected N, L, G or E, and then a row's name");
    if (rows_.size() == limits::mps_rows)
      fail(fmt::format("the rows are past the limit of {}", limits::mps_rows));
    if (!row_of_.emplace(fields[1], rows_.size()).second)
      fail(fmt::format("two rows are named {}", in_quotes(fields[1])));
    rows_.push_back({fields[1], type[0]});
  }

  void read_entries(const MpsFields& fields, const MpsFields& words) {
    if (std::ranges::count(words, "'MARKER'") > 0) {
      is_integer_ = std::ranges::count(words, "'INTORG'") > 0;
      return;
    }
    if (fields.size() != 3 && fields.size() != 5)
      fail("expected a column, and one or two rows each with a number");
    const auto [found, is_new] = column_of_.emplace(fields[0], columns_.size());
    if (is_new && columns_.size() == limits::polytope_variables)
      fail(fmt::format("the columns are past the limit of {}", limits::polytope_variables));
    if (is_new) columns_.push_back({fields[0]});
    if (is_integer_) integers_.insert(found->second);
    for (std::size_t k = 1; k < fields.size(); k += 2) {
      const double coefficient = number(fields[k + 1]);
      if (!std::isfinite(coefficient))
        fail(fmt::format("the coefficient {} is not finite", in_quotes(fields[k + 1])));
      row_named(fields[k]).terms.push_back({found->second, coefficient});
    }
  }

  /// A section may hold several named sets, of which the first counts.
  bool is_first_set(std::string_view set) {
    const std::string_view first = first_set_.emplace(section_, set).first->second;
    if (set != first && passed_over_.insert(section_).second)
      warnings_.push_back(fmt::format("{}: only the first set of this section, {}, is used; {} is not",
                                      lines_.place(), in_quotes(first), in_quotes(set)));
    return set == first;
  }

  void read_limits(const MpsFields& fields) {
    if (fields.size() < 2 || fields.size() > 5)
      fail("expected a set's name, and one or two rows each with a number");
    const bool is_used = fields.size() % 2 == 0 || is_first_set(fields[0]);
    for (std::size_t k = fields.size() % 2; k < fields.size(); k += 2) {
      MpsRow& row = row_named(fields[k]);
      const double value = limit(fields[k + 1]);
      std::optional<double>& entry = section_ == "rhs" ? row.limit : row.range;
      if (is_used && entry)
        fail(fmt::format("the row {} has two numbers in this section", in_quotes(row.name)));
      if (is_used) entry = value;
    }
  }

  void read_bound(const MpsFields& fields) {
    const std::string type = fields.empty() ? "" : lower_case(fields[0]);
    const bool has_value = type == "up" || type == "lo" || type == "fx" || type == "li" || type == "ui";
    const bool is_discrete = type == "li" || type == "ui" || type == "bv" || type == "sc" || type == "si";
    if (!(has_value || is_discrete || type == "fr" || type == "mi" || type == "pl") ||
        fields.size() < (has_value ? 3 : 2) || fields.size() > 4)
      fail(
          "expected a kind of bound (UP, LO, FX, FR, MI or PL), a set's name, a column and perhaps a number");
    const bool has_set =
        fields.size() == 4 || (fields.size() == 3 && !has_value && column_of_.contains(fields[2]));
    const std::string_view name = fields[has_set ? 2 : 1];
    const auto found = column_of_.find(name);
    if (found == column_of_.end())
      fail(fmt::format("there is no column {} in COLUMNS{}", in_quotes(name),
                       fields.size() == 3 && has_value ? ", or the bound lacks its number" : ""));
    const double value = has_value ? limit(fields.back()) : 0;
    if (has_set && !is_first_set(fields[1])) return;
    Column& column = columns_[found->second];
    if (is_discrete) integers_.insert(found->second);
    if (type == "lo" || type == "fx") column.lower = value;
    if (type == "up" || type == "fx") column.upper = value;
    if (type == "mi" || type == "fr") column.lower = -HUGE_VAL;
    if (type == "pl" || type == "fr") column.upper = HUGE_VAL;
  }

  void finish() {
    if (columns_.empty()) fail("the file has no columns");
    std::vector<std::string> names;
    names.reserve(integers_.size());
    for (const std::size_t j : integers_) names.emplace_back(columns_[j].name);
    if (!names.empty())
      throw InputError(
          fmt::format("{} makes {} integer or semi-continuous, and carom samples only continuous variables. "
                      "To sample the "
                      "relaxation, remove the MARKER lines and replace the bounds BV, LI, UI and SC.",
                      name_, listed(names)));
    for (MpsRow& row : rows_) {
      std::ranges::sort(row.terms, {}, &Constraint::Term::parameter);
      const auto twin = std::ranges::adjacent_find(row.terms, {}, &Constraint::Term::parameter);
      if (twin != row.terms.end())
        throw InputError(fmt::format("{}: the column {} has two coefficients in the row {}. Keep one", name_,
                                     in_quotes(columns_[twin->parameter].name), in_quotes(row.name)));
    }
    for (Column& column : columns_) {
      if (column.lower || !(column.upper < 0)) continue;
      column.lower = -HUGE_VAL;
      names.emplace_back(column.name);
    }
    if (!names.empty())
      warnings_.push_back(
          fmt::format("{} gives {} a negative upper bound alone, so the lower is taken as -inf, not 0", name_,
                      listed(names, 3)));
  }

  Constraint constraint_of(MpsRow& row) const {
    const double limit = row.limit.value_or(0);
    const double width = std::abs(row.range.value_or(row.type == 'e' ? 0 : HUGE_VAL));
    const bool lies_below = row.type == 'l' || (row.type == 'e' && row.range < 0);
    const double other = std::isinf(width) ? (lies_below ? -width : width)
                         : lies_below      ? limit - width
                                           : limit + width;
    return {std::move(row.terms), lies_below ? other : limit, lies_below ? limit : other,
            fmt::format("row {} of {}", row.name, name_)};
  }

  void add_if_binding(Constraint constraint, std::vector<Constraint>& constraints) const {
    auto& [terms, lower, upper, text] = constraint;
    std::erase_if(terms, [](const Constraint::Term& term) { return term.coefficient == 0; });
    if (lower > upper || lower == HUGE_VAL || upper == -HUGE_VAL ||
        (terms.empty() && (lower > 0 || upper < 0)))
      throw InputError(fmt::format("{}: no point satisfies {}, so the polytope is empty. Check its limits",
                                   name_, in_quotes(text)));
    if (!terms.empty() && (std::isfinite(lower) || std::isfinite(upper)))
      constraints.push_back(std::move(constraint));
  }

  std::vector<std::size_t> places_in(const Problem& problem) const {
    std::vector<std::size_t> places(columns_.size());
    std::size_t matches = 0;
    for (std::size_t j = 0; j < problem.names.size(); ++j) {
      const auto found = column_of_.find(problem.names[j]);
      if (found == column_of_.end()) continue;
      places[found->second] = j;
      ++matches;
    }
    if (matches == columns_.size()) return places;
    if (matches > 0 || (!problem.names.empty() && problem.names.size() != columns_.size()))
      throw InputError(fmt::format(
          "{} has {}, of which the model has {} among its {}. Give them the model's names", name_,
          counted(columns_.size(), "column"), matches, counted(problem.names.size(), "variable")));
    std::iota(places.begin(), places.end(), 0);
    return places;
  }

  std::string name_;
  Lines lines_;
  bool is_fixed_;
  std::string section_;
  std::vector<MpsRow> rows_;
  std::vector<Column> columns_;
  std::unordered_map<std::string_view, std::size_t> row_of_, column_of_;
  std::map<std::string, std::string_view> first_set_;
  std::set<std::string> passed_over_;
  bool is_integer_ = false;
  std::set<std::size_t> integers_;
  std::vector<std::string> warnings_;
};

}  // namespace

bool is_mps(const Text& file) {
  for (Lines lines(file); lines.next();) {
    const std::string start = lower_case(trim(lines.line()).substr(0, 6));
    if (start == "rows") return true;
    if (start.starts_with("begin")) return false;
  }
  return false;
}

void add_mps(Problem& problem, const Text& file) {
  // Only the fixed format lets a name hold spaces, and then the free one fails. The reading that got further
  // says what is wrong.
  MpsReader free(file, false);
  try {
    free.read();
  } catch (const InputError& free_error) {
    MpsReader fixed(file, true);
    try {
      fixed.read();
    } catch (const InputError&) {
      if (fixed.line() > free.line()) throw;
      throw InputError(free_error.what());
    }
    return std::move(fixed).add_to(problem);
  }
  std::move(free).add_to(problem);
}

}  // namespace carom::detail
