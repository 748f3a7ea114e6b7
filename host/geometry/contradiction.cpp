// Shrinks a contradiction until each part is needed, then looks for one with fewer parts.
#include "geometry/contradiction.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <string_view>
#include <unordered_map>

#include "carom/error.hpp"
#include "geometry/interior.hpp"
#include "support/messages.hpp"

namespace carom::detail {
namespace {

using Indices = std::vector<std::size_t>;

// Finding the very smallest set is NP-hard, so the search stops after about a second's work.
constexpr std::size_t work_limit = 1'500'000;
constexpr std::size_t work_of_a_test = 300;
constexpr std::size_t most_quoted = 20;
constexpr std::size_t longest_quote = 200;

// A statement is a constraint as it was written: all the rows that share its text.
class ContradictionSearch {
 public:
  explicit ContradictionSearch(const Problem& problem) : problem_(problem) {
    std::unordered_map<std::string_view, std::size_t> by_text;
    for (std::size_t i = 0; i < problem.constraints.size(); ++i) {
      const std::string& text = problem.constraints[i].text;
      const std::size_t statement =
          text.empty() ? statements_.size() : by_text.try_emplace(text, statements_.size()).first->second;
      if (statement == statements_.size()) statements_.emplace_back();
      statements_[statement].push_back(i);
      statement_of_.push_back(statement);
    }
  }

  Indices smallest(std::span<const std::size_t> suspects) {
    Indices found;
    for (const std::size_t constraint : suspects) found.push_back(statement_of_[constraint]);
    std::ranges::sort(found);
    found.erase(std::unique(found.begin(), found.end()), found.end());
    if (found.size() < statements_.size() && !contradict(found)) {
      found.resize(statements_.size());
      std::iota(found.begin(), found.end(), 0);
    }
    work_ = 0;
    drop_needless(found);
    for (std::size_t size = 1; size < found.size(); ++size)
      if (Indices fewer; extend(fewer, size)) return fewer;
    return found;
  }

  std::string quote(std::size_t statement) const {
    const std::size_t first = statements_[statement].front();
    const std::string& text = problem_.constraints[first].text;
    if (text.empty()) return fmt::format("constraint {}", first + 1);
    return text.size() > longest_quote ? in_quotes(text) : printable(text);
  }

 private:
  bool contradict(const Indices& chosen) {
    Indices constraints;
    for (const std::size_t statement : chosen)
      constraints.insert(constraints.end(), statements_[statement].begin(), statements_[statement].end());
    const std::size_t variables = problem_.names.size();
    std::vector<Row> rows = merged_rows(problem_.constraints, constraints);
    work_ += work_of_a_test + variables;
    for (const Row& row : rows) work_ += 10 + row.terms.size();
    return !find_interior(rows, variables).exists();
  }

  void drop_needless(Indices& found) {
    for (std::size_t run = found.size() / 2; run > 0; run /= 2) {
      for (std::size_t start = 0; start < found.size() && work_ < work_limit;) {
        Indices rest = found;
        rest.erase(rest.begin() + start, rest.begin() + std::min(start + run, rest.size()));
        if (contradict(rest))
          found = std::move(rest);
        else
          start += run;
      }
    }
  }

  // Tries the ways to fill `chosen` up to `size` statements, in order.
  bool extend(Indices& chosen, std::size_t size) {
    if (chosen.size() == size) return contradict(chosen);
    for (std::size_t next = chosen.empty() ? 0 : chosen.back() + 1;
         next + size - chosen.size() <= statements_.size() && work_ < work_limit; ++next) {
      chosen.push_back(next);
      if (extend(chosen, size)) return true;
      chosen.pop_back();
    }
    return false;
  }

  const Problem& problem_;
  std::vector<Indices> statements_;
  Indices statement_of_;
  std::size_t work_ = 0;
};

}  // namespace

void refuse_empty_set(const Problem& problem, std::span<const std::size_t> suspects) {
  ContradictionSearch search(problem);
  const Indices found = search.smallest(suspects);
  std::string quotes;
  for (std::size_t k = 0; k < std::min(found.size(), most_quoted); ++k)
    quotes += "  " + search.quote(found[k]) + "\n";
  if (found.size() > most_quoted) quotes += fmt::format("  and {} more\n", found.size() - most_quoted);
  if (found.size() == 1)
    throw InputError(
        fmt::format("The feasible set is empty: no point satisfies\n{}Check its signs and limits.", quotes));
  throw InputError(fmt::format(
      "The feasible set is empty: no point satisfies these constraints, which contradict each other:\n"
      "{}Loosen or remove one of them.",
      quotes));
}

}  // namespace carom::detail
