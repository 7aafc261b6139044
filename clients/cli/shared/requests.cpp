#include "clients/cli/shared/requests.hpp"

#include "store/sky/local/time.hpp"
#include "store/sky/notation.hpp"

namespace starcat::cli {
namespace {

using protocol::Guide;
using protocol::Rotation;

Frame read_frame(const Arguments& arguments) {
  return arguments.parsed("--frame", parse_frame).value_or(Frame::icrs);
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

protocol::View read_view(const Arguments& arguments) {
  std::optional<JulianYear> epoch = arguments.parsed("--epoch", parse_epoch);
  if (const auto time = arguments.parsed("--time", parse_time); time && !epoch) {
    epoch = epoch_at(*time);
  }
  return {.catalog = arguments.operands.front(), .epoch = epoch, .frame = read_frame(arguments)};
}

Filter parse_magnitudes(const std::string& text) {
  const auto [bright, faint] = split_pair(text, ':', "BRIGHT:FAINT, as in 6:12, :12 or 6:");
  Filter filter;
  if (!bright.empty()) filter.brightest = parse_finite(bright);
  if (!faint.empty()) filter.faintest = parse_finite(faint);
  if (filter.brightest && filter.faintest && *filter.brightest > *filter.faintest) {
    fail(ErrorCode::bad_request, "{} holds no magnitude; the bright end comes first, as in {}:{}",
         text, faint, bright);
  }
  return filter;
}

Filter read_filter(const Arguments& arguments) {
  Filter filter = arguments.parsed("--mag", parse_magnitudes).value_or(Filter());
  filter.band = arguments.text("--band").value_or("");
  for (const std::string& text : arguments.values("--where")) {
    filter.conditions.push_back(parse_condition(text));
  }
  return filter;
}

protocol::Columns read_columns(const Arguments& arguments) {
  protocol::Columns columns = {arguments.list("--columns")};
  columns.all = std::erase(columns.names, "all") > 0;
  return columns;
}

std::vector<std::string> order_choices() { return {"sep", "mag", "none"}; }

std::optional<Order> read_order(const Arguments& arguments) {
  const auto order = arguments.choice("--sort", order_choices());
  if (!order) return std::nullopt;
  if (order == "none") return Order::none;
  return order == "mag" ? Order::magnitude : Order::separation;
}

protocol::Offset parse_offset(const std::string& text) {
  const auto [x, y] = split_pair(text, ',', "X,Y, as in 30arcsec,-10arcsec");
  return {parse_angle(x).arcsec(), parse_angle(y).arcsec()};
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
