// The command that INDI's CCD and guide simulators call for the stars that they draw.
#include <cstdlib>
#include <span>

#include "plugins/kit/settings.hpp"
#include "protocol/client.hpp"
#include "protocol/paging.hpp"

namespace starcat::gsc {
namespace {

constexpr const char* usage = R"(usage: gsc -c RA DEC [-r ARCMIN] [-m BRIGHT FAINT] [-n ROWS]

Lists the brightest stars around RA and DEC (J2000 degrees) for INDI's camera simulators.
  STARCAT_ENDPOINT  the daemon (default: the system's)
  STARCAT_CATALOG   the catalogue (default: the largest)
  STARCAT_EPOCH     a year, or now (default: the catalogue's)
)";

protocol::Search read_arguments(std::span<char*> arguments) {
  Cone cone{.radius = Angle::arcmin(10)};
  protocol::Search search{.order = Order::magnitude, .limit = 3000};
  bool centered = false;
  for (std::size_t at = 0; at < arguments.size();) {
    const std::string_view option = arguments[at++];
    const auto number = [&] {
      const auto value =
          at < arguments.size() ? plugin::read_number(arguments[at++]) : std::nullopt;
      if (!value) fail(ErrorCode::bad_request, "{} lacks a number; see gsc --help", option);
      return *value;
    };
    if (option == "-c") {
      cone.center = {number(), number()};
      centered = true;
    } else if (option == "-r") {
      cone.radius = Angle::arcmin(number());
    } else if (option == "-m") {
      // The simulators always ask from 0, which would leave Sirius out of their sky.
      if (const double brightest = number(); brightest != 0) search.filter.brightest = brightest;
      search.filter.faintest = number();
    } else if (option == "-n") {
      const double rows = number();
      if (rows < 1 || rows > 1e9) fail(ErrorCode::bad_request, "-n {} is no number of rows", rows);
      search.limit = static_cast<std::uint64_t>(rows);
    } else {
      fail(ErrorCode::bad_request, "unknown option '{}'; see gsc --help", option);
    }
  }
  if (!centered) fail(ErrorCode::bad_request, "give a centre with -c RA DEC; see gsc --help");
  search.shape = cone;
  return search;
}

std::string choose_catalog(protocol::Client& daemon) {
  if (const char* name = std::getenv("STARCAT_CATALOG"); name != nullptr && *name != '\0') {
    return name;
  }
  protocol::CatalogStatus largest;
  for (const auto& catalog : daemon.ask<protocol::Status>(protocol::AskStatus{}).catalogs) {
    if (catalog.problem.empty() && catalog.rows > largest.rows) largest = catalog;
  }
  if (largest.rows == 0) fail(ErrorCode::not_found, "the daemon has no catalogue; import one");
  return largest.name;
}

// The simulators drop a star whose id is over ten characters, so stars are numbered instead.
void print(const Table& stars, Position center) {
  const Column &ra = stars.at("ra"), &dec = stars.at("dec"), &mag = stars.at("mag");
  const TangentPlane plane(center);
  for (std::size_t row = 0; row < stars.rows(); ++row) {
    if (mag.is_null(row)) continue;
    const Vector star = to_vector({ra.number(row), dec.number(row)});
    const Angle bearing =
        Angle::radians(std::atan2(dot(star, plane.x_axis), dot(star, plane.y_axis)));
    fmt::print("S{:09} {:.6f} {:+.6f} 0.1 {:.2f} 0.10 0 0 SCAT F {:.2f} {}\n", row + 1,
               ra.number(row), dec.number(row), mag.number(row),
               separation(star, plane.z_axis).arcmin(), std::lround(bearing.degrees() + 360) % 360);
  }
}

int run(std::span<char*> arguments) {
  if (arguments.size() == 1 && arguments[0] == std::string_view("--help")) {
    fmt::print("{}", usage);
    return 0;
  }
  try {
    protocol::Search search = read_arguments(arguments);
    protocol::Client daemon;
    search.view.catalog = choose_catalog(daemon);
    if (const char* epoch = std::getenv("STARCAT_EPOCH"); epoch != nullptr && *epoch != '\0') {
      search.view.epoch = parse_epoch(epoch);
    }
    print(protocol::ask_all(daemon, search).table, std::get<Cone>(search.shape).center);
    return 0;
  } catch (const Error& error) {
    fmt::print(stderr, "gsc: {}\n", error.what());
    return error.code() == ErrorCode::bad_request ? 2 : 1;
  }
}

}  // namespace
}  // namespace starcat::gsc

int main(int argc, char** argv) { return starcat::gsc::run({argv + 1, argv + argc}); }
