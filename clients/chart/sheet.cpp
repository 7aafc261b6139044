#include "clients/chart/sheet.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <numeric>

#include "store/formats/votable/xml.hpp"
#include "store/sky/notation.hpp"

namespace starcat::chart {
namespace {

// The page, in pixels. The sky is a square of `side`.
constexpr double left = 20, top = 66, side = 760;
constexpr double right = left + side, bottom = top + side;
constexpr double line_height = 18;
constexpr double letter_width = 6.8;  // on the generous side, since the viewer picks the font
constexpr std::string_view gray = "#66707d";

std::string text_at(double x, double y, std::string_view text, std::string_view color,
                    std::string_view attributes = {}) {
  return fmt::format("<text x='{:.1f}' y='{:.1f}' fill='{}'{}>{}</text>\n", x, y, color, attributes,
                     xml_escaped(text));
}

std::string disc(double x, double y, double radius) {
  return fmt::format("<circle cx='{:.1f}' cy='{:.1f}' r='{:.1f}'/>\n", x, y, radius);
}

std::string symbol(double x, double y, Mark mark, std::string_view color,
                   std::string_view tooltip) {
  std::string_view figure;
  switch (mark) {
    case Mark::target: figure = "<path d='M-14 0h9M14 0h-9M0-14v9M0 14v-9'/>"; break;
    case Mark::chosen: figure = "<circle r='12' stroke-width='3'/>"; break;
    case Mark::backup: figure = "<circle r='10.5'/>"; break;
    case Mark::rejected: figure = "<path d='M-8-8l16 16M-8 8l16-16'/>"; break;
    case Mark::out_of_range:
      figure = "<path d='M0-11l11 11-11 11-11-11z' stroke-width='0.8'/>";
      break;
  }
  return fmt::format(
      "<g transform='translate({:.1f} {:.1f})' fill='none' stroke='{}' stroke-width='1.5' "
      "pointer-events='all'>{}{}</g>\n",
      x, y, color, tooltip.empty() ? "" : "<title>" + xml_escaped(tooltip) + "</title>", figure);
}

// Radians east and north.
PlanePoint equidistant(const TangentPlane& plane, Vector direction) {
  const double x = dot(direction, plane.x_axis), y = dot(direction, plane.y_axis);
  const double sine = std::hypot(x, y);
  const double distance = std::atan2(sine, dot(direction, plane.z_axis));
  return sine > 0 ? PlanePoint{x * distance / sine, y * distance / sine} : PlanePoint{0, distance};
}

// Fades the stars behind the compass or the scale bar.
std::string backing(double x, double y, double width, double height) {
  return fmt::format(
      "<rect x='{}' y='{}' width='{:.1f}' height='{}' fill='white' opacity='0.8'/>\n", x, y, width,
      height);
}

std::string compass() {
  constexpr double x = right - 26, y = bottom - 24;
  return backing(x - 64, y - 66, 78, 78) +
         fmt::format(
             "<path d='M{} {}v-44m-4 8l4-8 4 8M{} {}h-44m8-4l-8 4 8 4' fill='none' stroke='{}' "
             "stroke-width='1.5'/>\n",
             x, y, x, y, ink) +
         text_at(x, y - 50, "N", ink, " text-anchor='middle'") + text_at(x - 58, y + 4, "E", ink);
}

std::vector<std::string_view> wrapped_lines(std::string_view text) {
  constexpr auto width = static_cast<std::size_t>(side / letter_width);
  std::vector<std::string_view> lines;
  while (!text.empty()) {
    const std::size_t end = text.size() <= width ? text.size() : text.rfind(' ', width);
    lines.push_back(text.substr(0, end));
    text.remove_prefix(std::min(lines.back().size() + 1, text.size()));
  }
  return lines;
}

}  // namespace

std::vector<Star> brightest_stars(const Table& table, std::size_t most) {
  if (table.rows() == 0) return {};
  const Column &id = table.at("id"), &ra = table.at("ra"), &dec = table.at("dec");
  const Column& magnitude = table.at("mag");
  std::vector<std::size_t> rows(table.rows());
  std::iota(rows.begin(), rows.end(), 0);
  std::ranges::stable_sort(rows, {}, [&](std::size_t row) {
    return std::isnan(magnitude.number(row)) ? HUGE_VAL : magnitude.number(row);
  });
  rows.resize(std::min(rows.size(), most));
  std::vector<Star> stars;
  for (const std::size_t row : rows) {
    const Vector direction = to_vector({ra.number(row), dec.number(row)});
    stars.push_back({id.to_string(row), direction, magnitude.number(row), row});
  }
  return stars;
}

Window window_round(Position center, std::span<const Vector> directions) {
  const TangentPlane plane(center);
  double reach = 0;
  for (const Vector direction : directions) {
    const PlanePoint point = equidistant(plane, direction);
    reach = std::max({reach, std::abs(point.x), std::abs(point.y)});
  }
  const bool is_a_point = reach < Angle::mas(0.01).radians();
  return {center, is_a_point ? Angle::arcmin(1) : Angle::radians(reach * 1.18)};
}

std::string position_in_words(Position position) {
  return format_hours(Angle::degrees(position.lon_deg)) + " " +
         format_degrees(Angle::degrees(position.lat_deg));
}

Sheet::Sheet(Window window)
    : plane_(window.center),
      pixels_per_radian_(side / 2 / window.half_width.radians()),
      taken_{{{right - 90, bottom - 90}, {right, bottom}},
             {{left, bottom - 45}, {left + 200, bottom}}},
      key_x_(left) {}

Sheet::Pixel Sheet::pixel(Vector direction) const {
  const PlanePoint point = equidistant(plane_, direction);
  return {left + side / 2 - point.x * pixels_per_radian_,
          top + side / 2 - point.y * pixels_per_radian_};
}

std::string Sheet::path(std::span<const Loop> loops) const {
  std::string data;
  for (const Loop& loop : loops) {
    for (const Vector& direction : loop) {
      const Pixel point = pixel(direction);
      data +=
          fmt::format("{}{:.1f} {:.1f}", &direction == loop.data() ? 'M' : ' ', point.x, point.y);
    }
    data += 'z';
  }
  return data;
}

void Sheet::add_field(std::span<const std::vector<Loop>> areas,
                      std::span<const std::vector<Loop>> holes, std::string_view color) {
  std::string mask, edges;
  for (const std::vector<Loop>& area : areas) {
    mask += fmt::format("<path d='{}' fill='white'/>\n", path(area));
    edges += fmt::format("<path d='{}'/>\n", path(area));
  }
  for (const std::vector<Loop>& hole : holes) {
    mask += fmt::format("<path d='{}' fill='black'/>\n", path(hole));
    edges += fmt::format("<path d='{}' stroke-dasharray='5 4'/>\n", path(hole));
  }
  fields_ += fmt::format(
      "<mask id='field{0}' fill-rule='evenodd'>\n{1}</mask>\n"
      "<rect width='100%' height='100%' fill='{2}' opacity='0.11' mask='url(#field{0})'/>\n"
      "<g fill='none' stroke='{2}' stroke-width='1.3'>\n{3}</g>\n",
      ++masks_, mask, color, edges);
}

void Sheet::add_outline(const Loop& loop, std::string_view color) {
  fields_ += fmt::format("<path d='{}' fill='none' stroke='{}' stroke-width='1.3'/>\n",
                         path({&loop, 1}), color);
}

void Sheet::add_shade(const Loop& loop, std::string_view color, std::string_view tooltip) {
  fields_ += fmt::format(
      "<path d='{}' fill='{}' fill-opacity='0.3' stroke='{}'><title>{}</title></path>\n",
      path({&loop, 1}), color, color, xml_escaped(tooltip));
}

void Sheet::add_pointer(Angle direction, std::string_view text, std::string_view color) {
  const auto at = [&](double radius) -> Pixel {
    return {left + side / 2 - radius * std::sin(direction.radians()),
            top + side / 2 - radius * std::cos(direction.radians())};
  };
  const Pixel tip = at(side / 2 - 4);
  labels_ += fmt::format(
      "<path d='M0 34V0m-5 9l5-9 5 9' transform='translate({:.1f} {:.1f}) rotate({:.2f})' "
      "fill='none' stroke='{}' stroke-width='2'/>\n",
      tip.x, tip.y, -direction.degrees(), color);
  const double half_width = static_cast<double>(text.size()) * letter_width / 2;
  const Pixel middle = at(side / 2 - 50 - half_width * std::abs(std::sin(direction.radians())));
  labels_ += text_at(middle.x, middle.y + 4, text, color, " text-anchor='middle'");
  taken_.push_back({{middle.x - half_width, middle.y - 8}, {middle.x + half_width, middle.y + 8}});
}

void Sheet::add_stars(std::span<const Star> stars) {
  double brightest = HUGE_VAL, faintest = -HUGE_VAL;
  for (const Star& star : stars) {
    if (!(std::abs(star.magnitude) < 50)) continue;  // null, or a stand-in such as 99.99
    brightest = std::min(brightest, std::floor(star.magnitude));
    faintest = std::max(faintest, std::ceil(star.magnitude));
  }
  const double range = std::max(faintest - brightest, 3.0);
  const auto radius = [&](double magnitude) {
    const double rise = std::isnan(magnitude) ? 0 : (faintest - magnitude) / range;
    return 0.9 + 7.6 * std::pow(std::clamp(rise, 0.0, 1.0), 1.4);
  };
  for (const Star& star : stars) {
    const Pixel point = pixel(star.direction);
    if (point.x < left - 9 || point.x > right + 9 || point.y < top - 9 || point.y > bottom + 9) {
      continue;
    }
    stars_ += disc(point.x, point.y, radius(star.magnitude));
  }
  if (brightest > faintest) return;
  const double step = std::ceil(range / 4);
  for (int i = 0; brightest + i * step <= faintest; ++i) {
    const double magnitude = brightest + i * step;
    key_ += disc(key_x_ + 9, bottom + 24, radius(magnitude));
    key_ += text_at(key_x_ + 13 + radius(magnitude), bottom + 28,
                    fmt::format("{}", magnitude + 0.0), gray);
    key_x_ += 42;
  }
  key_ += text_at(key_x_ - 4, bottom + 28, "mag", gray);
  key_x_ += 40;
}

void Sheet::add_mark(Vector direction, Mark mark, std::string_view color,
                     std::string_view tooltip) {
  const Pixel point = pixel(direction);
  marks_ += symbol(point.x, point.y, mark, color, tooltip);
  if (mark == Mark::out_of_range) return;
  taken_.push_back({{point.x - 9, point.y - 9}, {point.x + 9, point.y + 9}});
}

void Sheet::add_label(Vector direction, std::string_view text, std::string_view color) {
  const Pixel point = pixel(direction);
  const double width = letter_width * static_cast<double>(text.size());
  // Where the middle of the text may go, the best first.
  const double aside = width / 2 + 16;
  const std::array<Pixel, 8> offsets{{{aside, 0},
                                      {-aside, 0},
                                      {0, -23},
                                      {0, 23},
                                      {aside - 4, -16},
                                      {aside - 4, 16},
                                      {4 - aside, -16},
                                      {4 - aside, 16}}};
  for (const Pixel offset : offsets) {
    const Pixel middle{point.x + offset.x, point.y + offset.y};
    const Area area{{middle.x - width / 2, middle.y - 7}, {middle.x + width / 2, middle.y + 7}};
    const auto covers = [&](const Area& other) {
      return area.low.x < other.high.x && other.low.x < area.high.x && area.low.y < other.high.y &&
             other.low.y < area.high.y;
    };
    const bool fits =
        area.low.x > left && area.high.x < right && area.low.y > top && area.high.y < bottom;
    if (!fits || std::ranges::any_of(taken_, covers)) continue;
    taken_.push_back(area);
    if (offset.x == 0) {
      labels_ += text_at(middle.x, middle.y + 4, text, color, " text-anchor='middle'");
    } else if (offset.x < 0) {
      labels_ += text_at(area.high.x, middle.y + 4, text, color, " text-anchor='end'");
    } else {
      labels_ += text_at(area.low.x, middle.y + 4, text, color);
    }
    return;
  }
}

void Sheet::add_key(Mark mark, std::string_view color, std::string_view meaning) {
  key_ += symbol(key_x_ + 14, bottom + 24, mark, color, {});
  key_ += text_at(key_x_ + 32, bottom + 28, meaning, gray);
  key_x_ += 40 + letter_width * static_cast<double>(meaning.size());
}

// The longest round length within a quarter of the chart.
std::string Sheet::scale_bar() const {
  const Angle most = Angle::radians(side / 4 / pixels_per_radian_);
  const auto [unit, sign] = most.degrees() >= 1  ? std::pair(Angle::degrees(1), "°")
                            : most.arcmin() >= 1 ? std::pair(Angle::arcmin(1), "′")
                                                 : std::pair(Angle::arcsec(1), "″");
  const double units = most.degrees() / unit.degrees();
  const double decade = std::pow(10, std::floor(std::log10(units)));
  const double round = decade * (units >= 5 * decade ? 5 : units >= 2 * decade ? 2 : 1);
  const double length = (unit * round).radians() * pixels_per_radian_;
  return backing(left + 12, bottom - 42, length + 16, 30) +
         fmt::format("<path d='M{} {}v5h{:.1f}v-5' fill='none' stroke='{}' stroke-width='1.5'/>\n",
                     left + 20, bottom - 25, length, ink) +
         text_at(left + 20 + length / 2, bottom - 27, fmt::format("{:g}{}", round, sign), ink,
                 " text-anchor='middle'");
}

std::string Sheet::svg(std::string_view title, std::string_view subtitle,
                       std::string_view remark) const {
  std::string words = text_at(left, 30, title, ink, " font-size='18' font-weight='bold'") +
                      text_at(left, 52, subtitle, gray, " font-size='13'");
  double height = bottom + 48;
  for (const std::string_view line : wrapped_lines(remark)) {
    words += text_at(left, height + 10, line, ink);
    height += line_height;
  }
  const std::string square =
      fmt::format("x='{}' y='{}' width='{}' height='{}'", left, top, side, side);
  return fmt::format(
      "<svg xmlns='http://www.w3.org/2000/svg' width='{0}' height='{1}' viewBox='0 0 {0} {1}' "
      "font-family='Helvetica, Arial, sans-serif' font-size='12' fill='{2}'>\n"
      "<title>{3}</title>\n<rect width='100%' height='100%' fill='white'/>\n"
      "<clipPath id='sky'><rect {4}/></clipPath>\n<g clip-path='url(#sky)'>\n"
      "<g id='fields'>\n{5}</g>\n<g id='stars' stroke='white' stroke-width='0.5'>\n{6}</g>\n"
      "<g id='marks'>\n{7}</g>\n"
      "<g id='labels' stroke='white' stroke-width='2.5' stroke-linejoin='round' "
      "paint-order='stroke'>\n{8}</g>\n</g>\n"
      "<rect {4} fill='none' stroke='{2}'/>\n{9}{10}{11}{12}</svg>\n",
      right + left, height, ink, xml_escaped(title), square, fields_, stars_, marks_, labels_,
      compass(), scale_bar(), key_, words);
}

}  // namespace starcat::chart
