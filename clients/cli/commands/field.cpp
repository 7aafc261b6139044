#include "clients/image/field.hpp"

#include <algorithm>

#include "clients/cli/commands/commands.hpp"
#include "clients/cli/options/query.hpp"
#include "clients/cli/options/responder.hpp"
#include "clients/cli/output/messages.hpp"
#include "clients/cli/output/search_output.hpp"
#include "clients/image/ldac.hpp"

namespace starcat::cli {
namespace {

bool wants_ldac(const Arguments& arguments) {
  if (const auto format = arguments.text("--format")) return equal_ignoring_case(*format, "ldac");
  return arguments.text("--output").value_or("").ends_with(".ldac");
}

// For the chart, which can show one image that is far smaller than the sky.
std::optional<Shape> outline_of(const image::Field& field, const protocol::View& view) {
  const image::PixelMap& map = field.chips.front().map;
  if (field.chips.size() > 1 || map.cover().outer > Angle::degrees(30)) return std::nullopt;
  Polygon outline = {map.corners()};
  const FrameConverter frame(view.frame, view.epoch);
  for (Position& corner : outline.vertices) corner = frame.from_icrs(corner);
  return outline;
}

void write_ldac(Arguments arguments, const image::Field& field, protocol::Search request) {
  for (const char* option : {"--chart", "--columns", "--count", "--sexagesimal"}) {
    if (arguments.has(option)) fail(ErrorCode::bad_request, "{} does not go with LDAC", option);
  }
  arguments.options["--format"] = {"fits"};
  SearchOutput output(arguments, {.catalog = image::ldac_table_name});
  const auto responder = open_responder(arguments);
  const auto catalogs = responder->ask<protocol::Status>(protocol::AskStatus{}).catalogs;
  const auto catalog =
      std::ranges::find(catalogs, request.view.catalog, &protocol::CatalogStatus::name);
  // The search says what is wrong with a name that is unknown.
  image::LdacColumns columns(catalog != catalogs.end() ? *catalog : protocol::CatalogStatus(),
                             request.filter.band);
  request.columns.names = columns.needed();
  image::for_each_page(*responder, field, request, [&](protocol::Stars& page) {
    columns.convert(page);
    output.write(page);
  });
  output.finish();
}

Exit run_field(const Arguments& arguments) {
  const bool is_counting = arguments.has("--count");
  protocol::Search request = {
      .view = read_view(arguments),
      .filter = read_filter(arguments),
      .columns = read_columns(arguments),
      .order = is_counting ? Order::none : read_order(arguments).value_or(Order::separation),
      .limit = is_counting ? std::nullopt : arguments.count<std::uint64_t>("--limit")};
  const image::Field field = image::read_field(
      arguments.operands[1],
      {arguments.text("--hdu"), arguments.number("--margin").value_or(0), request.view.epoch});
  tell_each(field.notes);
  request.view.epoch = field.epoch;
  if (wants_ldac(arguments)) {
    write_ldac(arguments, field, request);
    return Exit::answered;
  }
  SearchOutput output(arguments, request.view, outline_of(field, request.view));
  image::for_each_page(*open_responder(arguments), field, request,
                       [&](protocol::Stars& page) { output.write(page); });
  output.finish();
  return Exit::answered;
}

}  // namespace

Command field_command() {
  std::vector<OptionGroup> groups = query_groups(
      {{"--hdu", "N", "only this image: a number, from 0 for the primary, or an EXTNAME"},
       {"--margin", "PIXELS", "also the stars this far outside; if negative, only those inside"},
       sort_option(),
       limit_option(),
       chart_option()});
  for (OptionGroup& group : groups) {
    for (Option& option : group.options) {
      if (option.name == "--format") option.choices.emplace_back("ldac");
    }
  }
  return {
      .name = "field",
      .operands = {"NAME", "FILE"},
      .summary = "List the stars in a FITS image, with their pixels",
      .details =
          "FILE is an image with a WCS, a mosaic, a bare header or SExtractor's FITS_LDAC. "
          "Stars are moved to the date of the exposure, unless --epoch is given, and gain "
          "x_pixel and y_pixel, counted from 1. The format ldac is SCAMP's reference catalogue.",
      .groups = groups,
      .examples = {{"The ten brightest stars", "field tycho2 image.fits --sort mag --limit 10"},
                   {"A reference catalogue for SCAMP",
                    "field tycho2 image.fits --margin 200 -o reference.ldac"}},
      .run = run_field};
}

}  // namespace starcat::cli
