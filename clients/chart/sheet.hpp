// A square of sky drawn in SVG, with its heading, compass, scale bar and key.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "store/sky/position.hpp"
#include "store/table/table.hpp"

namespace starcat::chart {

// Directions joined in order, and then back to the first.
using Loop = std::vector<Vector>;

struct Star {
  std::string id;
  Vector direction;
  double magnitude = 0;  // NaN for none
  std::size_t row = 0;   // in the table that it came from
};

// The brightest `most` rows, brightest first.
std::vector<Star> brightest_stars(const Table& table, std::size_t most);

// What a sheet shows. The projection is azimuthal equidistant, so the whole sky fits.
struct Window {
  Position center;
  Angle half_width;
};

// The window about `center` that holds every direction, with a margin.
Window window_round(Position center, std::span<const Vector> directions);

enum class Mark { target, chosen, backup, rejected, out_of_range };

// Things are drawn in layers, fields under stars under marks under labels, in whatever order they
// are added. All text may be any bytes.
class Sheet {
 public:
  explicit Sheet(Window window);

  // The union of the `areas` less the `holes`. Each is the loops of one shape.
  void add_field(std::span<const std::vector<Loop>> areas, std::span<const std::vector<Loop>> holes,
                 std::string_view color);
  void add_outline(const Loop& loop, std::string_view color);
  // Something solid that stands before the stars.
  void add_shade(const Loop& loop, std::string_view color, std::string_view tooltip);
  // An arrow at the edge, towards something at this position angle that is out of view.
  void add_pointer(Angle direction, std::string_view text, std::string_view color);
  // Once. Their sizes are scaled to their range of magnitudes.
  void add_stars(std::span<const Star> stars);
  // `tooltip` shows under the pointer.
  void add_mark(Vector direction, Mark mark, std::string_view color, std::string_view tooltip = {});
  // Beside the point, wherever it covers no earlier label; left out if there is no such place.
  void add_label(Vector direction, std::string_view text, std::string_view color);
  void add_key(Mark mark, std::string_view color, std::string_view meaning);

  std::string svg(std::string_view title, std::string_view subtitle,
                  std::string_view remark = {}) const;

 private:
  struct Pixel {
    double x = 0, y = 0;
  };
  struct Area {
    Pixel low, high;
  };

  Pixel pixel(Vector direction) const;
  std::string path(std::span<const Loop> loops) const;
  std::string scale_bar() const;

  TangentPlane plane_;
  double pixels_per_radian_;
  std::string fields_, stars_, marks_, labels_, key_;
  std::vector<Area> taken_;
  double key_x_;
  int masks_ = 0;
};

// "00:42:44.33 +41:16:07.3"
std::string position_in_words(Position position);

inline constexpr std::string_view ink = "#1c2430";
inline constexpr std::string_view blue = "#0b69b7";

}  // namespace starcat::chart
