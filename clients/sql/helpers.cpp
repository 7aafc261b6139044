// The functions that belong to no one catalogue: the 2MASS Kit's, and those of targets by name.
#include "clients/sql/binding.hpp"
#include "clients/sql/definitions.hpp"
#include "clients/sql/geometry/values.hpp"
#include "store/sky/notation.hpp"

namespace starcat::sql {
namespace {

constexpr double ab_magnitude_of_one_jansky = 8.9;

Vector direction_at(const SqlValues& arguments, std::size_t index) {
  return normalized(
      {arguments.number(index), arguments.number(index + 1), arguments.number(index + 2)});
}

// SQLite makes a NaN into NULL.
template <typename Formula>
void define_number(sqlite3* database, const std::string& name, int arity, Formula formula,
                   int flags = pure) {
  define_function(database, name, arity, flags,
                  [formula](sqlite3_context* context, const SqlValues& arguments) {
                    sqlite3_result_double(context, formula(arguments));
                  });
}

// One function for each coordinate of the position that `convert` gives.
template <typename Convert>
void define_pair(sqlite3* database, const std::string& lon_name, const std::string& lat_name,
                 int arity, Convert convert, int flags = pure) {
  const auto lon = [convert](const SqlValues& given) { return convert(given).lon_deg; };
  const auto lat = [convert](const SqlValues& given) { return convert(given).lat_deg; };
  define_number(database, lon_name, arity, lon, flags);
  define_number(database, lat_name, arity, lat, flags);
}

void define_frames(sqlite3* database) {
  struct Names {
    Frame frame;
    const char *to_ra, *to_dec, *to_lon, *to_lat;
  };
  for (const Names& names : {Names{Frame::galactic, "fG2Ra", "fG2Dec", "fJ2L", "fJ2B"},
                             Names{Frame::ecliptic, "fE2Ra", "fE2Dec", "fJ2Lambda", "fJ2Beta"},
                             Names{Frame::b1950, "fB2Ra", "fB2Dec", "fJ2Ra1950", "fJ2Dec1950"}}) {
    const FrameConverter frame(names.frame);
    define_pair(database, names.to_ra, names.to_dec, 2,
                [frame](const SqlValues& given) { return frame.to_icrs(given.position(0)); });
    define_pair(database, names.to_lon, names.to_lat, 2,
                [frame](const SqlValues& given) { return frame.from_icrs(given.position(0)); });
  }
  const auto from_any = [](const SqlValues& given) {
    return FrameConverter(parse_frame(given.text(0))).to_icrs(given.position(1));
  };
  // Not deterministic, for the apparent frame is that of the moment.
  define_pair(database, "fCel2Ra", "fCel2Dec", 3, from_any, SQLITE_INNOCUOUS);
}

void define_geometry(sqlite3* database) {
  for (const auto& [name, axis] : {std::pair{"fEq2X", &Vector::x}, std::pair{"fEq2Y", &Vector::y},
                                   std::pair{"fEq2Z", &Vector::z}}) {
    define_number(database, name, 2, [axis = axis](const SqlValues& given) {
      return to_vector(given.position(0)).*axis;
    });
  }
  define_number(database, "fArcMin2Rad", 1,
                [](const SqlValues& given) { return Angle::arcmin(given.number(0)).radians(); });
  define_number(database, "fDistanceArcMinEq", 4, [](const SqlValues& given) {
    return separation(to_vector(given.position(0)), to_vector(given.position(2))).arcmin();
  });
  define_number(database, "fDistanceArcMinXYZ", 6, [](const SqlValues& given) {
    return separation(direction_at(given, 0), direction_at(given, 3)).arcmin();
  });
}

void define_notation(sqlite3* database) {
  define_function(database, "fDeg2LonStr", 1, pure,
                  [](sqlite3_context* context, const SqlValues& given) {
                    const Position position = checked_position({given.number(0), 0});
                    set_result(context, format_hours(Angle::degrees(position.lon_deg)));
                  });
  define_function(database, "fDeg2LatStr", 1, pure,
                  [](sqlite3_context* context, const SqlValues& given) {
                    const Position position = checked_position({0, given.number(0)});
                    set_result(context, format_degrees(Angle::degrees(position.lat_deg)));
                  });
  define_number(database, "fLonStr2Deg", 1, [](const SqlValues& given) {
    return parse_right_ascension(given.text(0)).degrees();
  });
  define_number(database, "fLatStr2Deg", 1,
                [](const SqlValues& given) { return parse_latitude(given.text(0)).degrees(); });
}

void define_photometry(sqlite3* database) {
  define_number(database, "fABMag2Jy", 1, [](const SqlValues& given) {
    return std::pow(10, (ab_magnitude_of_one_jansky - given.number(0)) / 2.5);
  });
  define_number(database, "fJy2ABMag", 1, [](const SqlValues& given) {
    const double flux_jy = given.number(0);
    return flux_jy > 0 ? ab_magnitude_of_one_jansky - 2.5 * std::log10(flux_jy) : NAN;
  });
}

}  // namespace

void define_helpers(sqlite3* database) {
  define_frames(database);
  define_geometry(database);
  define_notation(database);
  define_shapes(database);
  define_photometry(database);
}

void define_targets(sqlite3* database, const std::shared_ptr<Session>& session) {
  for (const auto& [name, column] :
       {std::pair{"fTarget2Ra", "ra"}, std::pair{"fTarget2Dec", "dec"}}) {
    define_function(database, name, 1, SQLITE_INNOCUOUS,
                    [session, column = column](sqlite3_context* context, const SqlValues& given) {
                      const protocol::Resolve request = {.targets = {std::string(given.text(0))}};
                      const auto found = session->responder()->ask<protocol::Stars>(request);
                      sqlite3_result_double(context, found.table.at(column).real(0));
                    });
  }
}

}  // namespace starcat::sql
