#include "clients/sql/common/helpers.hpp"

#include "store/sky/frame.hpp"
#include "store/sky/notation.hpp"

namespace starcat::sql {
namespace {

using Helpers = std::vector<Helper>;

constexpr double ab_magnitude_of_one_jansky = 8.9;

Vector direction_at(const Arguments& given, std::size_t index) {
  return normalized({given.numbers[index], given.numbers[index + 1], given.numbers[index + 2]});
}

void add_number(Helpers& all, const char* name, Signature signature, NumberFormula formula,
                bool is_pure = true) {
  all.push_back({name, signature, std::move(formula), is_pure});
}

void add_text(Helpers& all, const char* name, Signature signature, TextFormula formula) {
  all.push_back({name, signature, std::move(formula)});
}

// One function for each coordinate of the position that `convert` gives.
template <typename Convert>
void add_pair(Helpers& all, const char* lon_name, const char* lat_name, Signature signature,
              const Convert& convert, bool is_pure = true) {
  const auto lon = [convert](const Arguments& given) { return convert(given).lon_deg; };
  const auto lat = [convert](const Arguments& given) { return convert(given).lat_deg; };
  add_number(all, lon_name, signature, lon, is_pure);
  add_number(all, lat_name, signature, lat, is_pure);
}

void add_frames(Helpers& all) {
  struct Names {
    Frame frame;
    const char *to_ra, *to_dec, *to_lon, *to_lat;
  };
  for (const Names& names : {Names{Frame::galactic, "fG2Ra", "fG2Dec", "fJ2L", "fJ2B"},
                             Names{Frame::ecliptic, "fE2Ra", "fE2Dec", "fJ2Lambda", "fJ2Beta"},
                             Names{Frame::b1950, "fB2Ra", "fB2Dec", "fJ2Ra1950", "fJ2Dec1950"}}) {
    const FrameConverter frame(names.frame);
    add_pair(all, names.to_ra, names.to_dec, {2},
             [frame](const Arguments& given) { return frame.to_icrs(given.position(0)); });
    add_pair(all, names.to_lon, names.to_lat, {2},
             [frame](const Arguments& given) { return frame.from_icrs(given.position(0)); });
  }
  const auto from_any = [](const Arguments& given) {
    return FrameConverter(parse_frame(given.text)).to_icrs(given.position(0));
  };
  // Not pure, for the apparent frame is that of the moment.
  add_pair(all, "fCel2Ra", "fCel2Dec", {.numbers = 2, .has_text = true}, from_any, false);
}

void add_geometry(Helpers& all) {
  for (const auto& [name, axis] : {std::pair{"fEq2X", &Vector::x}, std::pair{"fEq2Y", &Vector::y},
                                   std::pair{"fEq2Z", &Vector::z}}) {
    add_number(all, name, {2}, [axis = axis](const Arguments& given) {
      return to_vector(given.position(0)).*axis;
    });
  }
  add_number(all, "fArcMin2Rad", {1},
             [](const Arguments& given) { return Angle::arcmin(given.numbers[0]).radians(); });
  add_number(all, "fDistanceArcMinEq", {4}, [](const Arguments& given) {
    return separation(to_vector(given.position(0)), to_vector(given.position(2))).arcmin();
  });
  add_number(all, "fDistanceArcMinXYZ", {6}, [](const Arguments& given) {
    return separation(direction_at(given, 0), direction_at(given, 3)).arcmin();
  });
}

void add_notation(Helpers& all) {
  add_text(all, "fDeg2LonStr", {1}, [](const Arguments& given) {
    return format_hours(Angle::degrees(checked_position({given.numbers[0], 0}).lon_deg));
  });
  add_text(all, "fDeg2LatStr", {1}, [](const Arguments& given) {
    return format_degrees(Angle::degrees(checked_position({0, given.numbers[0]}).lat_deg));
  });
  add_number(all, "fLonStr2Deg", {.has_text = true},
             [](const Arguments& given) { return parse_right_ascension(given.text).degrees(); });
  add_number(all, "fLatStr2Deg", {.has_text = true},
             [](const Arguments& given) { return parse_latitude(given.text).degrees(); });
}

void add_photometry(Helpers& all) {
  add_number(all, "fABMag2Jy", {1}, [](const Arguments& given) {
    return std::pow(10, (ab_magnitude_of_one_jansky - given.numbers[0]) / 2.5);
  });
  add_number(all, "fJy2ABMag", {1}, [](const Arguments& given) {
    const double flux_jy = given.numbers[0];
    return flux_jy > 0 ? ab_magnitude_of_one_jansky - 2.5 * std::log10(flux_jy) : NAN;
  });
}

}  // namespace

const std::vector<Helper>& helpers() {
  static const Helpers all = [] {
    Helpers made;
    add_frames(made);
    add_geometry(made);
    add_notation(made);
    add_photometry(made);
    return made;
  }();
  return all;
}

}  // namespace starcat::sql
