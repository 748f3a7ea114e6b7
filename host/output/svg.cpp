// Lays out a plot and turns its marks into SVG paths.
#include "output/svg.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "output/escape.hpp"
#include "support/printable.hpp"

namespace carom::detail::svg {
namespace {

constexpr double letter_width = 7.2;  // Generous, since the reader's font is unknown.
constexpr double line_height = 18;
constexpr double edge = 8;
constexpr Style grid{.stroke = "#e4e7eb"};
constexpr Style base_line{.stroke = "#7b8794"};

double share_of(const Axis& axis, double value) {
  if (axis.logarithmic) return std::log(value / axis.low) / std::log(axis.high / axis.low);
  return (value - axis.low) / (axis.high - axis.low);
}

double text_width(std::string_view words) { return letter_width * display_width(words); }

std::string path(std::string_view steps, const Style& style) {
  return fmt::format(R"(<path d="{}" stroke="{}" fill="{}" stroke-width="{}" opacity="{}"{}/>)", steps,
                     style.stroke, style.fill, style.width, style.opacity,
                     style.dashed ? R"( stroke-dasharray="4 3")" : "");
}

std::string text_at(Point at, std::string_view words, std::string_view anchor,
                    std::string_view colour = ink) {
  return fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}" fill="{}">{}</text>)", at.x, at.y,
                     anchor, colour, output::html_text(words));
}

}  // namespace

Plot::Plot(std::string title, double width, double height, Axis x, Axis y)
    : title_(std::move(title)), width_(width), height_(height), x_(std::move(x)), y_(std::move(y)) {
  double widest_tick = 0;
  for (const Tick& tick : y_.ticks) widest_tick = std::max(widest_tick, text_width(tick.label));
  top_left_ = {edge + widest_tick + (y_.label.empty() ? 0 : line_height), edge};
  bottom_right_ = {width - edge, height - 4 - line_height * (x_.label.empty() ? 1 : 2)};
}

Point Plot::to_pixels(Point point) const {
  return {std::lerp(top_left_.x, bottom_right_.x, share_of(x_, point.x)),
          std::lerp(bottom_right_.y, top_left_.y, share_of(y_, point.y))};
}

std::string Plot::path_through(std::span<const Point> points) const {
  std::string steps;
  for (const Point point : points) {
    const Point at = to_pixels(point);
    if (std::isfinite(at.x + at.y))
      steps += fmt::format("{}{:.1f} {:.1f}", steps.empty() ? 'M' : 'L', at.x, at.y);
  }
  return steps;
}

void Plot::line(std::span<const Point> points, const Style& style) {
  marks_ += path(path_through(points), style);
}

void Plot::segment(Point from, Point to, const Style& style) { line(std::array{from, to}, style); }

void Plot::polygon(std::span<const Point> corners, const Style& style) {
  if (const std::string steps = path_through(corners); !steps.empty()) marks_ += path(steps + 'Z', style);
}

void Plot::rectangle(Point corner, Point opposite, const Style& style) {
  polygon(std::array{corner, Point{opposite.x, corner.y}, opposite, Point{corner.x, opposite.y}}, style);
}

void Plot::dots(std::span<const Point> centres, double radius, const Style& style) {
  const std::string circle =
      fmt::format("m-{0} 0a{0} {0} 0 1 0 {1} 0a{0} {0} 0 1 0 -{1} 0", radius, 2 * radius);
  std::string steps;
  for (const Point& centre : centres) {
    if (const std::string move = path_through({&centre, 1}); !move.empty()) steps += move + circle;
  }
  marks_ += path(steps, style);
}

void Plot::text(Point at, std::string_view words, std::string_view colour) {
  const Point pixel = to_pixels(at);
  marks_ += text_at({pixel.x, pixel.y - 6}, words, "middle", colour);
}

std::string Plot::axes() const {
  const auto rule = [&](Point from, Point to, const Style& style) {
    return path(path_through(std::array{from, to}), style);
  };
  std::string drawn;
  for (const Tick& tick : x_.ticks) {
    const double half = text_width(tick.label) / 2;
    const double x = std::max(half, std::min(to_pixels({tick.value, y_.low}).x, width_ - half));
    drawn += rule({tick.value, y_.low}, {tick.value, y_.high}, grid);
    drawn += text_at({x, bottom_right_.y + line_height - 2}, tick.label, "middle");
  }
  for (const Tick& tick : y_.ticks) {
    drawn += rule({x_.low, tick.value}, {x_.high, tick.value}, grid);
    drawn += text_at({top_left_.x - 5, to_pixels({x_.low, tick.value}).y + 4}, tick.label, "end");
  }
  drawn += rule({x_.low, y_.low}, {x_.high, y_.low}, base_line);
  const Point middle{(top_left_.x + bottom_right_.x) / 2, (top_left_.y + bottom_right_.y) / 2};
  if (!x_.label.empty()) drawn += text_at({middle.x, height_ - 5}, x_.label, "middle");
  if (!y_.label.empty()) {
    drawn += fmt::format(R"svg(<g transform="rotate(-90)">{}</g>)svg",
                         text_at({-middle.y, line_height - 5}, y_.label, "middle"));
  }
  return drawn;
}

std::string Plot::element() const {
  return fmt::format(
      R"(<svg width="{0}" height="{1}" viewBox="0 0 {0} {1}" role="img" font-family="sans-serif" )"
      R"(font-size="12" stroke-linejoin="round"><title>{2}</title>{3}{4}</svg>)",
      width_, height_, output::html_text(title_), axes(), marks_);
}

std::string document(std::span<const Plot> plots) {
  std::string panels;
  Point size;
  for (const Plot& plot : plots) {
    panels += fmt::format("<g transform=\"translate({})\">{}</g>\n", size.x, plot.element());
    size = {size.x + plot.width_, std::max(size.y, plot.height_)};
  }
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1}" viewBox="0 0 {0} {1}">)"
      R"(<rect width="{0}" height="{1}" fill="white"/>)"
      "\n{2}</svg>\n",
      size.x, size.y, panels);
}

}  // namespace carom::detail::svg
