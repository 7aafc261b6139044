// The searches of a region: cone, rect, box, ellipse and polygon.
#include <algorithm>
#include <cstdlib>

#include "clients/cli/commands/commands.hpp"
#include "clients/cli/options/position.hpp"
#include "clients/cli/options/query.hpp"
#include "clients/cli/options/responder.hpp"
#include "clients/cli/output/search_output.hpp"
#include "protocol/paging.hpp"
#include "store/sky/notation.hpp"

namespace starcat::cli {
namespace {

// Gives the position that one word or two stand for.
using Locate = std::function<Position(std::span<const std::string> words)>;

template <Shape (*read_shape)(const Arguments& arguments, const Locate& locate)>
Exit search(const Arguments& arguments) {
  protocol::Search request = {.view = read_view(arguments),
                              .filter = read_filter(arguments),
                              .columns = read_columns(arguments),
                              .order = read_order(arguments).value_or(Order::separation),
                              .limit = arguments.count<std::uint64_t>("--limit"),
                              .count_only = arguments.has("--count"),
                              .count_in_pages = true};
  const auto responder = open_responder(arguments);
  request.shape = read_shape(arguments, [&](std::span<const std::string> words) {
    return read_position(words, request.view, *responder);
  });
  SearchOutput output(arguments, request.view, request.shape);
  for_each_page(*responder, request, [&](auto& page) { output.write(page); });
  output.finish();
  return Exit::answered;
}

Shape read_cone(const Arguments& arguments, const Locate& locate) {
  return Cone{locate(arguments.position), parse_angle(arguments.operands[1]),
              arguments.angle("--inner").value_or(Angle())};
}

// Longitudes are wrapped as they are read, so only their text tells 0 360, 0h 24h or -180 180 from
// a strip of no width.
bool is_whole_turn(const std::string& from, const std::string& to) {
  const double span = std::strtod(to.c_str(), nullptr) - std::strtod(from.c_str(), nullptr);
  return span == 360 || span == 24;
}

Shape read_rect(const Arguments& arguments, const Locate& locate) {
  const auto& operands = arguments.operands;
  const Position from = locate(std::array{operands[1], operands[3]});
  const Position to = locate(std::array{operands[2], operands[4]});
  Rect rect = {from.lon_deg, to.lon_deg, from.lat_deg, to.lat_deg};
  if (rect.lon_from_deg == rect.lon_to_deg && is_whole_turn(operands[1], operands[2])) {
    rect.lon_from_deg = 0;
    rect.lon_to_deg = 360;
  }
  return rect;
}

template <typename Rotated>
Shape read_rotated(const Arguments& arguments, const Locate& locate) {
  return Rotated{locate(arguments.position), parse_angle(arguments.operands[1]),
                 parse_angle(arguments.operands[2]), arguments.angle("--pa").value_or(Angle())};
}

Shape read_polygon(const Arguments& arguments, const Locate& locate) {
  const auto words = std::span(arguments.operands).subspan(1);
  const std::size_t each = std::ranges::any_of(words, is_longitude) ? 2 : 1;
  if (words.size() % each != 0) {
    fail(ErrorCode::bad_request, "the last vertex has an RA, {}, but no Dec", words.back());
  }
  Polygon polygon;
  for (std::size_t first = 0; first < words.size(); first += each) {
    polygon.vertices.push_back(locate(words.subspan(first, each)));
  }
  return polygon;
}

std::vector<OptionGroup> shape_groups(std::vector<Option> own = {}) {
  own.insert(own.end(), {sort_option(), limit_option(), chart_option()});
  return query_groups(std::move(own));
}

Command cone_command() {
  return {.name = "cone",
          .operands = {"NAME", "POSITION", "RADIUS"},
          .summary = "List the stars in a circle or an annulus",
          .details = position_help,
          .groups = shape_groups({{"--inner", "R", "leave out the stars closer than this"}}),
          .examples = {{"The Orion Nebula", "cone tycho2 05:35:17 -05:23:28 10arcmin"},
                       {"The five brightest Pleiades, as they are tonight",
                        "cone tycho2 56.75 24.12 1 --sort mag --limit 5 --epoch now"},
                       {"The neighbours of Barnard's Star", "cone tycho2 425-2502-1 10arcmin"},
                       {"How many stars lie near the Galactic centre",
                        "cone tycho2 0 0 2 --frame galactic --mag :10 --count"}},
          .run = search<read_cone>};
}

Command rect_command() {
  return {.name = "rect",
          .operands = {"NAME", "RA1", "RA2", "DEC1", "DEC2"},
          .summary = "List the stars between two meridians and two parallels",
          .details = "RA1 > RA2 wraps through 0, and 0 360 goes all the way round.",
          .groups = shape_groups(),
          .examples = {{"A strip through RA 0", "rect tycho2 350 10 -1 1 -o strip.csv"}},
          .run = search<read_rect>};
}

Command box_command() {
  return {.name = "box",
          .operands = {"NAME", "POSITION", "WIDTH", "HEIGHT"},
          .summary = "List the stars in a detector's field",
          .details =
              std::string(position_help) + " WIDTH and HEIGHT are full sizes on the tangent plane.",
          .groups = shape_groups({{"--pa", "A", "position angle of the height, east of north"}}),
          .examples = {{"A turned camera on M31, with a chart",
                        "box tycho2 10.6847 41.2687 60arcmin 45arcmin --pa 35 --chart m31.svg"}},
          .run = search<read_rotated<Box>>};
}

Command ellipse_command() {
  return {
      .name = "ellipse",
      .operands = {"NAME", "POSITION", "A", "B"},
      .summary = "List the stars in an ellipse",
      .details = std::string(position_help) + " A and B are semi-axes on the tangent plane.",
      .groups = shape_groups({{"--pa", "A", "position angle of the first axis, east of north"}}),
      .examples = {{"Stars in front of M31",
                    "ellipse tycho2 10.6847 41.2687 95arcmin 30arcmin --pa 35"}},
      .run = search<read_rotated<Ellipse>>};
}

Command polygon_command() {
  return {.name = "polygon",
          .operands = {"NAME", "VERTEX", "VERTEX", "VERTEX..."},
          .summary = "List the stars in a polygon",
          .details =
              "Either every VERTEX is RA DEC, or each is one argument, as a cone's POSITION may "
              "be. Edges are great circles. It may wind either way and be concave, but may not "
              "cross itself.",
          .groups = shape_groups(),
          .examples = {{"Naked-eye stars in the Square of Pegasus",
                        "polygon tycho2 346.19 15.21 345.94 28.08 2.10 29.09 3.31 15.18 --mag :6"}},
          .run = search<read_polygon>};
}

}  // namespace

std::vector<Command> shape_commands() {
  return {cone_command(), rect_command(), box_command(), ellipse_command(), polygon_command()};
}

}  // namespace starcat::cli
