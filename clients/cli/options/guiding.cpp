#include "clients/cli/options/guiding.hpp"

#include "clients/cli/options/query.hpp"
#include "config/instrument_file.hpp"
#include "store/sky/local/time.hpp"
#include "store/sky/notation.hpp"

namespace starcat::cli {
namespace {

using protocol::Guide;
using protocol::Rotation;

protocol::Offset parse_offset(const std::string& text) {
  const auto [x, y] = split_pair(text, ',', "X,Y, as in 30arcsec,-10arcsec");
  return {parse_angle(x).arcsec(), parse_angle(y).arcsec()};
}

protocol::PatrolArc parse_keep_out(const std::string& text) {
  const std::size_t last = text.rfind(',');
  if (last == std::string::npos) return {{}, parse_angle(text).arcsec()};
  if (text.find(',') == last) {
    fail(ErrorCode::bad_request, "--keep-out: '{}' is not R or EAST,NORTH,R", text);
  }
  return {parse_offset(text.substr(0, last)), parse_angle(text.substr(last + 1)).arcsec()};
}

decltype(Guide::field) read_field(const Arguments& arguments) {
  arguments.forbid_together("--instrument", {"--radius", "--inner"});
  if (const auto radius = arguments.angle("--radius")) {
    return protocol::GuideCircle{*radius, arguments.angle("--inner").value_or(Angle())};
  }
  const auto name = arguments.text("--instrument");
  if (!name) fail(ErrorCode::bad_request, "guide needs --radius R or --instrument NAME|FILE");
  if (name->find('/') != std::string::npos || name->ends_with(".yaml") || name->ends_with(".yml")) {
    return load_instrument(*name);
  }
  return *name;
}

std::optional<Air> read_air(const Arguments& arguments) {
  for (const char* option : {"--temperature", "--humidity", "--wavelength"}) {
    arguments.require_with(option, "--pressure");
  }
  const auto pressure = arguments.number("--pressure");
  if (!pressure) return std::nullopt;
  const Air usual;
  return checked_air({*pressure, arguments.number("--temperature").value_or(usual.temperature_c),
                      arguments.number("--humidity").value_or(usual.humidity),
                      arguments.number("--wavelength").value_or(usual.wavelength_um)});
}

}  // namespace

std::vector<Option> guide_options() {
  return {
      {"--radius", "R", "look in a circle about the target"},
      {"--inner", "R", "but no closer to it than this"},
      {"--instrument", "NAME|FILE",
       "look in an instrument's patrol fields: one of the config's, or a .yaml file"},
      {"--pa", "A|free|parallactic",
       "the instrument's position angle (0); free finds the best; parallactic turns +y to the "
       "zenith, and parallactic+A that much further"},
      {"--flip", "", "also try the angle 180 degrees away"},
      {"--near", "A", "with --pa free, take the smallest turn from this angle that finds stars"},
      {"--isolation", "R", "refuse a star that has a neighbour this close"},
      {"--delta-mag", "MAG", "unless the neighbour is over this much fainter (3)"},
      {"--extinction", "MAG", "cloud: both magnitude limits move this much brighter"},
      {"--any-quality", "", "ignore the catalogue's quality rules and its flag of variability"},
      {"--exclude", "ID,ID", "never choose these stars; repeatable"},
      {"--keep-out", "[EAST,NORTH,]R",
       "never choose a star this close to the target, or to a point offset from it; repeatable"},
      {"--dither", "X,Y",
       "an offset, along the instrument's axes, at which the star must still "
       "be in reach, as in 30arcsec,0; repeatable"},
      {"--dithers-only", "", "the star need not be in reach at the pointing itself"},
      {"--drift", "EAST,NORTH", "how far a moving target goes during the exposure"},
      {"--limit", "N", "stars for each probe (3; with --targets, 1)"},
      {"--explain", "", "add the rejected stars, each with its reason"},
      chart_option()};
}

OptionGroup site_options() {
  return {"Site and time",
          {{"--site", "LAT,LON[,HEIGHT]", "degrees north, degrees east and metres (the config's)"},
           {"--time", "ISO", "when the exposure starts, as in 2027-01-15T06:00, UTC (now)"},
           {"--duration", "TIME", "how long it lasts, as in 90s or 20min (0)"},
           {"--pressure", "HPA", "at the telescope; refracts the field"},
           {"--temperature", "CELSIUS", "of the air (10)"},
           {"--humidity", "FRACTION", "relative, 0 to 1 (0.2)"},
           {"--wavelength", "MICROMETRES", "at which the guider sees (0.65)"}}};
}

void set_position_angle(const std::string& text, bool flip, Guide& request) {
  constexpr std::string_view parallactic = "parallactic";
  if (text == "free") {
    request.rotation = Rotation::free;
    request.position_angle = {};
  } else if (text.starts_with(parallactic)) {
    const std::string offset = text.substr(parallactic.size());
    request.rotation = flip ? Rotation::parallactic_flip : Rotation::parallactic;
    request.position_angle = offset.empty() ? Angle() : parse_angle(offset);
  } else {
    request.rotation = flip ? Rotation::flip : Rotation::fixed;
    request.position_angle = parse_angle(text);
  }
}

Guide read_guide_request(const Arguments& arguments) {
  Guide request = {.view = read_view(arguments),
                   .field = read_field(arguments),
                   .filter = read_filter(arguments),
                   .isolation_radius = arguments.angle("--isolation"),
                   .isolation_delta_mag = arguments.number("--delta-mag"),
                   .extinction_mag = arguments.number("--extinction").value_or(0),
                   .any_quality = arguments.has("--any-quality"),
                   .exclude_ids = arguments.list("--exclude"),
                   .rotation = arguments.has("--flip") ? Rotation::flip : Rotation::fixed,
                   .drift = arguments.parsed("--drift", parse_offset).value_or(protocol::Offset()),
                   .explain = arguments.has("--explain") || arguments.has("--chart"),
                   .columns = read_columns(arguments),
                   .site = arguments.parsed("--site", parse_site),
                   .air = read_air(arguments),
                   .unix_time_s = arguments.parsed("--time", parse_time),
                   .duration_s = arguments.parsed("--duration", parse_duration).value_or(0),
                   .near = arguments.angle("--near"),
                   .dithers_only = arguments.has("--dithers-only")};
  request.limit = arguments.count<std::uint32_t>("--limit").value_or(
      arguments.has("--targets") ? 1 : request.limit);
  for (const std::string& dither : arguments.values("--dither")) {
    request.dithers.push_back(parse_offset(dither));
  }
  for (const std::string& zone : arguments.values("--keep-out")) {
    request.keep_out.emplace_back(parse_keep_out(zone));
  }
  arguments.require_with("--dithers-only", "--dither");
  const bool is_free = arguments.text("--pa") == "free";
  if (is_free && arguments.has("--flip")) {
    fail(ErrorCode::bad_request, "--flip is for a fixed --pa");
  }
  if (!is_free && request.near) fail(ErrorCode::bad_request, "--near needs --pa free");
  arguments.parsed("--pa", [&](const std::string& text) {
    set_position_angle(text, arguments.has("--flip"), request);
    return true;
  });
  return request;
}

}  // namespace starcat::cli
