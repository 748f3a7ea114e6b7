// Plots as SVG that needs no style sheet, script or font file.
#pragma once

#include <array>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace carom::detail::svg {

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
inline constexpr std::array<std::string_view, 7> palette{"#0072b2", "#e69f00", "#009e73", "#cc79a7",
                                                         "#56b4e9", "#d55e00", "#000000"};
inline constexpr std::string_view ink = "#1f2933";

struct Point {
  double x = 0;
  double y = 0;
};

struct Tick {
  double value = 0;
  std::string label;
};

struct Axis {
  double low = 0;
  double high = 1;
  bool logarithmic = false;
  std::string label;
  std::vector<Tick> ticks;
};

/// Covers [low, high] with a margin, and has at most `most_ticks` ticks at round numbers.
Axis linear_axis(double low, double high, std::string label = "", int most_ticks = 6);

/// Covers the whole powers of ten around [low, high], which must be positive.
Axis log_axis(double low, double high, std::string label = "");

/// Name i stands at value i. As a vertical axis it reads from the top if `downwards`.
Axis category_axis(std::span<const std::string> names, bool downwards = false);

struct Style {
  std::string_view stroke = "none";
  std::string_view fill = "none";
  double width = 1;
  double opacity = 1;
  bool dashed = false;
};

/// Marks are given in data coordinates and drawn in order. All text is escaped here.
class Plot {
 public:
  /// The size is in pixels, margins included. `title` is for screen readers and tool tips.
  Plot(std::string title, double width, double height, Axis x, Axis y);

  void line(std::span<const Point> points, const Style& style);
  void segment(Point from, Point to, const Style& style);
  void polygon(std::span<const Point> corners, const Style& style);
  void rectangle(Point corner, Point opposite, const Style& style);
  void dots(std::span<const Point> centres, double radius, const Style& style);
  /// Centred just above `at`.
  void text(Point at, std::string_view words, std::string_view colour = ink);

  const Axis& x() const { return x_; }
  const Axis& y() const { return y_; }

  /// An <svg> element, to stand inside an HTML page or a document().
  std::string element() const;

 private:
  Point to_pixels(Point point) const;
  std::string path_through(std::span<const Point> points) const;
  std::string axes() const;

  std::string title_;
  double width_;
  double height_;
  Axis x_;
  Axis y_;
  Point top_left_;  // Of the area inside the axes, in pixels.
  Point bottom_right_;
  std::string marks_;

  friend std::string document(std::span<const Plot> plots);
};

/// A file of its own, with the plots side by side on white.
std::string document(std::span<const Plot> plots);

}  // namespace carom::detail::svg
