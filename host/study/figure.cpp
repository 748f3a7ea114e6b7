// Box plots of the runs' ESS for their cost, a line for each arm.
#include <algorithm>
#include <cmath>

#include "output/svg.hpp"
#include "study/comparison.hpp"
#include "study/writers.hpp"
#include "support/printable.hpp"

namespace carom::detail::study {
namespace {

using Cost = std::optional<double> Rates::*;

constexpr double arm_pixels = 52;
constexpr double box_half_height = 0.16;

/// In the order of the runs.
std::vector<double> rates_by_run(const Arm& arm, Quantity quantity, Cost cost) {
  std::vector<double> values;
  for (const Run& run : arm.runs)
    if (const auto value = rates_of(run, part_of(run.path, quantity)).*cost) values.push_back(*value);
  return values;
}

void draw_box(svg::Plot& plot, double y, std::vector<double> values, std::string_view colour) {
  std::vector<svg::Point> dots;
  for (std::size_t k = 0; k < values.size(); ++k) {
    const double share = (static_cast<double>(k) + 0.5) / static_cast<double>(values.size());
    dots.push_back({values[k], y + 2 * box_half_height * (share - 0.5)});
  }
  std::ranges::sort(values);
  const auto quantile = [&](double share) {
    const double place = share * static_cast<double>(values.size() - 1);
    const auto below = static_cast<std::size_t>(place);
    return std::lerp(values[below], values[std::min(below + 1, values.size() - 1)],
                     place - std::floor(place));
  };
  const double top = y - box_half_height;
  const double bottom = y + box_half_height;
  plot.segment({values.front(), y}, {values.back(), y}, {.stroke = colour});
  plot.rectangle({quantile(0.25), top}, {quantile(0.75), bottom},
                 {.stroke = colour, .fill = colour, .opacity = 0.35});
  plot.dots(dots, 1.8, {.fill = colour});
  plot.segment({quantile(0.5), top}, {quantile(0.5), bottom}, {.stroke = svg::ink});
}

void add_panel(std::vector<svg::Plot>& panels, const Study& study, Quantity quantity, Cost cost) {
  std::vector<Comparison> shown = compare(study, quantity);
  std::erase_if(shown, [&](const Comparison& one) { return rates_by_run(*one.arm, quantity, cost).empty(); });
  if (shown.empty()) return;
  std::vector<std::string> labels;
  std::vector<double> all;
  std::size_t widest = 0;
  for (const Comparison& one : shown) {
    labels.push_back(arm_label(study, *one.arm));
    widest = std::max(widest, display_width(labels.back()));
    const std::vector<double> values = rates_by_run(*one.arm, quantity, cost);
    all.insert(all.end(), values.begin(), values.end());
  }
  const std::string title =
      (cost == &Rates::an_epoch ? "ESS an epoch: " : "ESS a second: ") + quantity_in_words(quantity);
  // The margins leave room for the number above a box.
  const auto [low, high] = std::ranges::minmax(all);
  const double margin = std::pow(10 * high / low, 0.06);
  svg::Axis axis = svg::log_axis(low / margin, high * margin, title);
  axis.high *= margin;
  svg::Plot& plot = panels.emplace_back(title, 380 + 7.2 * static_cast<double>(widest),
                                        48 + arm_pixels * static_cast<double>(shown.size()), axis,
                                        svg::category_axis(labels, true));
  for (std::size_t i = 0; i < shown.size(); ++i) {
    const Comparison& one = shown[i];
    const auto y = static_cast<double>(i);
    draw_box(plot, y, rates_by_run(*one.arm, quantity, cost),
             svg::palette.at(static_cast<std::size_t>(one.arm->method.algorithm)));
    const double pooled = *(one.batch_means.*cost);
    plot.text({pooled, y - box_half_height}, (one.is_too_short() ? "<" : "") + rounded(pooled));
  }
}

}  // namespace

std::string study_figure(const Study& study) {
  std::vector<svg::Plot> panels;
  if (study.quantities.front() == Quantity::parameters) {
    for (const Cost cost : {&Rates::an_epoch, &Rates::a_second})
      add_panel(panels, study, Quantity::parameters, cost);
  } else {
    for (const Quantity quantity : study.quantities) add_panel(panels, study, quantity, &Rates::an_epoch);
  }
  return panels.empty() ? "" : svg::document(panels);
}

}  // namespace carom::detail::study
