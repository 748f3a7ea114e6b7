// Order constraints form a graph; without a cycle, one pass each way places every variable.
#include "geometry/order.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "support/watch.hpp"

namespace carom::detail {
namespace {

constexpr double clear_of_rounding = 1e-12;
constexpr std::size_t none = -1;

// x[to] >= slope * x[from] + shift, with slope > 0.
struct Edge {
  std::size_t from = 0, to = 0, source = 0;
  double slope = 1, shift = 0;
};

struct Node {
  double lower = -HUGE_VAL, upper = HUGE_VAL;  // `upper` takes in the bounds of later variables.
  std::size_t lower_source = none, upper_source = none;
  std::size_t upper_edge = none;  // The edge that `upper` came along.
  double before = 0, after = 0;   // The edges on the longest paths to and from here.
};

class OrderGraph {
 public:
  OrderGraph(std::span<const Row> rows, std::size_t variables)
      : nodes_(variables), starts_(variables + 1, 0) {
    std::vector<Edge> found;
    for (const Row& row : rows) {
      if (row.terms.size() == 1)
        nodes_[row.terms[0].parameter] = {row.lower, row.upper, row.lower_source, row.upper_source};
      if (row.terms.size() != 2 || (row.terms[0].coefficient > 0) == (row.terms[1].coefficient > 0)) continue;
      // Both limits of a row would make a cycle, so only one that zero does not clear is taken.
      const bool use_lower = row.lower >= 0 || (row.upper == HUGE_VAL && row.lower > -HUGE_VAL);
      const bool use_upper = row.upper <= 0 || (row.lower == -HUGE_VAL && row.upper < HUGE_VAL);
      if (!use_lower && !use_upper) continue;
      const std::size_t later = (row.terms[1].coefficient > 0) == use_lower ? 1 : 0;
      const auto from = row.terms[1 - later], to = row.terms[later];
      found.push_back({from.parameter, to.parameter, use_lower ? row.lower_source : row.upper_source,
                       -from.coefficient / to.coefficient,
                       (use_lower ? row.lower : row.upper) / to.coefficient});
      ++starts_[from.parameter];
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    edges_.resize(found.size());
    for (const Edge& edge : found) edges_[--starts_[edge.from]] = edge;
  }

  // Returns false if the graph has a cycle.
  bool sort() {
    std::vector<std::size_t> waiting(nodes_.size(), 0);
    for (const Edge& edge : edges_) ++waiting[edge.to];
    for (std::size_t j = 0; j < nodes_.size(); ++j)
      if (waiting[j] == 0) order_.push_back(j);
    for (std::size_t next = 0; next < order_.size(); ++next) {
      for (const Edge& edge : edges_from(order_[next])) {
        nodes_[edge.to].before = std::max(nodes_[edge.to].before, nodes_[edge.from].before + 1);
        if (--waiting[edge.to] == 0) order_.push_back(edge.to);
      }
    }
    return order_.size() == nodes_.size();
  }

  OrderVerdict pass_upper_bounds_back() {
    std::size_t pinned = none;
    for (std::size_t k = order_.size(); k-- > 0;) {
      Node& node = nodes_[order_[k]];
      for (const Edge& edge : edges_from(order_[k])) {
        node.after = std::max(node.after, nodes_[edge.to].after + 1);
        if (const double upper = (nodes_[edge.to].upper - edge.shift) / edge.slope; upper < node.upper) {
          node.upper = upper;
          node.upper_edge = &edge - edges_.data();
        }
      }
      if (node.upper == node.lower) pinned = order_[k];
      if (node.upper < node.lower && is_beyond_rounding(order_[k])) return {.conflict = path_from(order_[k])};
    }
    return pinned == none ? OrderVerdict{} : OrderVerdict{.pinning = path_from(pinned)};
  }

  // Near the origin, with a slack of about `spread` shared along each path.
  std::vector<double> place(double spread) const {
    std::vector<double> x(nodes_.size(), -HUGE_VAL);
    for (const std::size_t j : order_) {
      const Node& node = nodes_[j];
      const double lower = std::max(node.lower, x[j]);
      const double reach = std::max(1.0, 1e-6 * std::abs(std::min(std::max(0.0, lower), node.upper)));
      const double step =
          spread * std::min(reach / (node.before + node.after + 1), (node.upper - lower) / (node.after + 2));
      x[j] = std::min(std::max(0.0, lower + step), node.upper - step * (node.after + 1));
      for (const Edge& edge : edges_from(j))
        x[edge.to] = std::max(x[edge.to], edge.slope * x[j] + edge.shift);
    }
    return x;
  }

 private:
  std::span<const Edge> edges_from(std::size_t j) const {
    return std::span(edges_).subspan(starts_[j], starts_[j + 1] - starts_[j]);
  }

  bool is_beyond_rounding(std::size_t j) {
    if (std::exchange(overlap_was_rounding_, true)) return false;  // One walk keeps the time linear.
    const double overlap = nodes_[j].lower - nodes_[j].upper;
    double magnitude = std::abs(nodes_[j].lower) + std::abs(nodes_[j].upper), scale = 1;
    while (nodes_[j].upper_edge != none) {
      const Edge& edge = edges_[nodes_[j].upper_edge];
      scale /= edge.slope;
      j = edge.to;
      magnitude += scale * std::abs(nodes_[j].upper);
    }
    return overlap > 4 * flatness * magnitude;
  }

  // The constraints from a variable's lower bound to the upper bound that holds it down.
  std::vector<std::size_t> path_from(std::size_t j) const {
    std::vector<std::size_t> sources{nodes_[j].lower_source};
    for (; nodes_[j].upper_edge != none; j = edges_[nodes_[j].upper_edge].to)
      sources.push_back(edges_[nodes_[j].upper_edge].source);
    sources.push_back(nodes_[j].upper_source);
    std::erase(sources, none);
    return sources;
  }

  std::vector<Node> nodes_;
  std::vector<Edge> edges_;
  std::vector<std::size_t> starts_, order_;
  bool overlap_was_rounding_ = false;
};

// A point of the ray from `tight` through `loose`: inside all the rows if the ray meets their set.
std::vector<double> along_ray(std::span<const Row> rows, std::vector<double> tight,
                              std::span<const double> loose) {
  double first = 0, last = HUGE_VAL;
  for (const Row& row : rows) {
    const long double start = evaluate(row.terms, tight).sum, speed = evaluate(row.terms, loose).sum - start;
    if (speed == 0) continue;
    first = std::max(first, static_cast<double>(((speed > 0 ? row.lower : row.upper) - start) / speed));
    last = std::min(last, static_cast<double>(((speed > 0 ? row.upper : row.lower) - start) / speed));
  }
  const double share = first < last ? std::min(first + 1, std::midpoint(first, last)) : 1;
  for (std::size_t j = 0; j < tight.size(); ++j) tight[j] = std::lerp(tight[j], loose[j], share);
  return tight;
}

// Mirrors `x` in each row that it breaks (Motzkin's relaxation), and goes `depth` further. Returns whether
// there was one.
bool reflect(std::span<const Row> rows, double depth, std::span<double> x) {
  bool broken = false;
  for (const Row& row : rows) {
    const auto [sum, magnitude] = evaluate(row.terms, x);
    const auto above = static_cast<double>(sum - row.lower), below = static_cast<double>(row.upper - sum);
    if (row.terms.empty() || std::min(above, below) > 1e-9 * magnitude) continue;
    broken = true;
    const double outside = std::max(0.0, -std::min(above, below));
    double norm = 0;
    for (const auto& term : row.terms) norm += term.coefficient * term.coefficient;
    const double inside =
        std::min(outside + depth * std::sqrt(norm) + 1e-8 * magnitude, (row.upper - row.lower) / 2);
    const double step = (above < below ? 1 : -1) * (outside + inside) / norm;
    for (const auto& [j, coefficient] : row.terms) x[j] += step * coefficient;
  }
  return broken;
}

}  // namespace

OrderVerdict solve_order(std::span<const Row> rows, std::size_t variables) {
  OrderGraph graph(rows, variables);
  if (!graph.sort()) return {};
  OrderVerdict verdict = graph.pass_upper_bounds_back();
  if (!verdict.conflict.empty() || !verdict.pinning.empty()) return verdict;
  std::vector<double> x = graph.place(1);
  if (!strictly_inside(rows, x, clear_of_rounding)) x = along_ray(rows, graph.place(0), x);
  if (strictly_inside(rows, x, clear_of_rounding)) return {.point = std::move(x)};
  // The longer the rows, the slower the linear program that would follow.
  const std::size_t sweeps = std::clamp<std::size_t>(10 * count_terms(rows) / rows.size(), 50, 3000);
  for (std::size_t sweep = 1; sweep <= sweeps; ++sweep) {
    check_in();
    if (reflect(rows, 0.1 / static_cast<double>(sweep), x)) continue;
    if (strictly_inside(rows, x, clear_of_rounding)) verdict.point = std::move(x);
    break;
  }
  return verdict;
}

}  // namespace carom::detail
