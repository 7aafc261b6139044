// The searches of a region: cone, rect, box, ellipse and polygon.
#include <cstdlib>

#include "clients/cli/commands/commands.hpp"
#include "clients/cli/options/query.hpp"
#include "clients/cli/options/responder.hpp"
#include "clients/cli/output/search_output.hpp"
#include "protocol/paging.hpp"
#include "store/sky/notation.hpp"

namespace starcat::cli {
namespace {

Exit search(const Arguments& arguments, const Shape& shape) {
  const protocol::Search request = {.view = read_view(arguments),
                                    .shape = shape,
                                    .filter = read_filter(arguments),
                                    .columns = read_columns(arguments),
                                    .order = read_order(arguments).value_or(Order::separation),
                                    .limit = arguments.count<std::uint64_t>("--limit"),
                                    .count_only = arguments.has("--count"),
                                    .count_in_pages = true};
  SearchOutput output(arguments, request.view, shape);
  for_each_page(*open_responder(arguments), request, [&](auto& page) { output.write(page); });
  output.finish();
  return Exit::answered;
}

Exit run_cone(const Arguments& arguments) {
  return search(arguments, Cone{read_position(arguments, 1), parse_angle(arguments.operands[3]),
                                arguments.angle("--inner").value_or(Angle())});
}

// Longitudes are wrapped as they are read, so only their text tells 0 360, 0h 24h or -180 180 from
// a strip of no width.
bool is_whole_turn(const std::string& from, const std::string& to) {
  const double span = std::strtod(to.c_str(), nullptr) - std::strtod(from.c_str(), nullptr);
  return span == 360 || span == 24;
}

Exit run_rect(const Arguments& arguments) {
  const auto& operands = arguments.operands;
  Rect rect = {read_longitude(arguments, 1).degrees(), read_longitude(arguments, 2).degrees(),
               parse_latitude(operands[3]).degrees(), parse_latitude(operands[4]).degrees()};
  if (rect.lon_from_deg == rect.lon_to_deg && is_whole_turn(operands[1], operands[2])) {
    rect.lon_from_deg = 0;
    rect.lon_to_deg = 360;
  }
  return search(arguments, rect);
}

template <typename Rotated>
Exit run_rotated(const Arguments& arguments) {
  return search(arguments, Rotated{read_position(arguments, 1), parse_angle(arguments.operands[3]),
                                   parse_angle(arguments.operands[4]),
                                   arguments.angle("--pa").value_or(Angle())});
}

Exit run_polygon(const Arguments& arguments) {
  if (arguments.operands.size() % 2 == 0) {
    fail(ErrorCode::bad_request, "the last vertex has an RA, {}, but no Dec",
         arguments.operands.back());
  }
  Polygon polygon;
  for (std::size_t first = 1; first < arguments.operands.size(); first += 2) {
    polygon.vertices.push_back(read_position(arguments, first));
  }
  return search(arguments, polygon);
}

std::vector<OptionGroup> shape_groups(std::vector<Option> own = {}) {
  own.insert(own.end(), {sort_option(), limit_option(), chart_option()});
  return query_groups(std::move(own));
}

Command cone_command() {
  return {.name = "cone",
          .operands = {"NAME", "RA", "DEC", "RADIUS"},
          .summary = "List the stars in a circle or an annulus",
          .groups = shape_groups({{"--inner", "R", "leave out the stars closer than this"}}),
          .examples = {{"The Orion Nebula", "cone tycho2 05:35:17 -05:23:28 10arcmin"},
                       {"The five brightest Pleiades, as they are tonight",
                        "cone tycho2 56.75 24.12 1 --sort mag --limit 5 --epoch now"},
                       {"How many stars lie near the Galactic centre",
                        "cone tycho2 0 0 2 --frame galactic --mag :10 --count"}},
          .run = run_cone};
}

Command rect_command() {
  return {.name = "rect",
          .operands = {"NAME", "RA1", "RA2", "DEC1", "DEC2"},
          .summary = "List the stars between two meridians and two parallels",
          .details = "RA1 > RA2 wraps through 0, and 0 360 goes all the way round.",
          .groups = shape_groups(),
          .examples = {{"A strip through RA 0", "rect tycho2 350 10 -1 1 -o strip.csv"}},
          .run = run_rect};
}

Command box_command() {
  return {.name = "box",
          .operands = {"NAME", "RA", "DEC", "WIDTH", "HEIGHT"},
          .summary = "List the stars in a detector's field",
          .details = "WIDTH and HEIGHT are full sizes on the tangent plane.",
          .groups = shape_groups({{"--pa", "A", "position angle of the height, east of north"}}),
          .examples = {{"A turned camera on M31, with a chart",
                        "box tycho2 10.6847 41.2687 60arcmin 45arcmin --pa 35 --chart m31.svg"}},
          .run = run_rotated<Box>};
}

Command ellipse_command() {
  return {
      .name = "ellipse",
      .operands = {"NAME", "RA", "DEC", "A", "B"},
      .summary = "List the stars in an ellipse",
      .details = "A and B are semi-axes on the tangent plane.",
      .groups = shape_groups({{"--pa", "A", "position angle of the first axis, east of north"}}),
      .examples = {{"Stars in front of M31",
                    "ellipse tycho2 10.6847 41.2687 95arcmin 30arcmin --pa 35"}},
      .run = run_rotated<Ellipse>};
}

Command polygon_command() {
  return {.name = "polygon",
          .operands = {"NAME", "RA1", "DEC1", "RA2", "DEC2", "RA3", "DEC3", "[RA DEC]..."},
          .summary = "List the stars in a polygon",
          .details =
              "Edges are great circles. It may wind either way and be concave, but may not "
              "cross itself.",
          .groups = shape_groups(),
          .examples = {{"Naked-eye stars in the Square of Pegasus",
                        "polygon tycho2 346.19 15.21 345.94 28.08 2.10 29.09 3.31 15.18 --mag :6"}},
          .run = run_polygon};
}

}  // namespace

std::vector<Command> shape_commands() {
  return {cone_command(), rect_command(), box_command(), ellipse_command(), polygon_command()};
}

}  // namespace starcat::cli
