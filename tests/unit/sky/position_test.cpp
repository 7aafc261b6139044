#include <doctest/doctest.h>

#include "store/sky/motion.hpp"
#include "tests/unit/scratch.hpp"
#include "tests/unit/sky/sampling.hpp"

namespace starcat::test {
namespace {

constexpr double k = radians_per_degree;

TEST_CASE("unit vectors are within 4e-16 of long double trigonometry, and turn back") {
  for (const Position star : sample_positions(5000)) {
    const long double lon = star.lon_deg * std::numbers::pi_v<long double> / 180;
    const long double lat = star.lat_deg * std::numbers::pi_v<long double> / 180;
    const Vector direction = to_vector(star);
    CHECK(std::abs(direction.x - std::cos(lon) * std::cos(lat)) <= 4e-16);
    CHECK(std::abs(direction.y - std::sin(lon) * std::cos(lat)) <= 4e-16);
    CHECK(std::abs(direction.z - std::sin(lat)) <= 4e-16);
    CHECK(mas_between(to_position(direction * 3), star) < 1e-6);
  }
}

TEST_CASE("the axes are exact, and a longitude is never 360") {
  CHECK(length(to_vector({270, 0}) - Vector{0, -1, 0}) == 0);
  CHECK(length(to_vector({180, 90}) - Vector{0, 0, 1}) == 0);
  CHECK(to_position({1, -1e-20, 0}).lon_deg < 360);
  CHECK(checked_position({360, 0}).lon_deg == 0);
  CHECK(checked_position({-10, 0}).lon_deg == 350);
}

TEST_CASE("a position off the sphere is refused by name") {
  CHECK(mentions(error_of([] { checked_position({0, 91}); }), "91"));
  CHECK(mentions(error_of([] { checked_position({361, 0}); }), "361"));
  CHECK(mentions(error_of([] { checked_position({NAN, 0}); }), "nan"));
}

TEST_CASE("separations agree with ERFA from a milliarcsecond to the antipode") {
  const std::vector<Position> stars = sample_positions(1000);
  for (std::size_t i = 1; i < stars.size(); ++i) {
    const Position star = stars[i];
    const Position beside{star.lon_deg, star.lat_deg - std::copysign(1 / 3.6e6, star.lat_deg)};
    const Position opposite{beside.lon_deg - 180, -beside.lat_deg};
    for (const Position other : {stars[i - 1], beside, opposite}) {
      const Angle apart = separation(to_vector(star), to_vector(other));
      CHECK(std::abs(apart.arcsec() * 1000 - mas_between(star, other)) < 1e-6);
      CHECK(std::abs(chord(apart) - length(to_vector(star) - to_vector(other))) < 2e-15);
    }
  }
}

TEST_CASE("the tangent plane is ERFA's, turned from north towards east") {
  for (const Position center : sample_positions(200)) {
    const Position star{center.lon_deg + 3, center.lat_deg * 0.9};
    double east = 0, north = 0;
    REQUIRE(eraTpxes(star.lon_deg * k, star.lat_deg * k, center.lon_deg * k, center.lat_deg * k,
                     &east, &north) == 0);
    const PlanePoint upright = TangentPlane(center).project(to_vector(star));
    CHECK(std::hypot(upright.x - east, upright.y - north) < 1e-14);
    const TangentPlane plane(center, Angle::degrees(90));
    const PlanePoint turned = plane.project(to_vector(star));
    CHECK(std::hypot(turned.x + north, turned.y - east) < 1e-14);
    CHECK(mas_between(to_position(plane.direction(turned)), star) < 1e-6);
  }
}

TEST_CASE("stars move as ERFA moves them") {
  constexpr ProperMotion barnards{-798.6, 10328.1};
  for (const Position star : sample_positions(200)) {
    if (std::abs(star.lat_deg) == 90) continue;  // where ERFA's motion in RA has no meaning
    for (const double years : {-100.0, 27.0, 1000.0}) {
      double observer[3] = {}, direction[3];
      eraPmpx(star.lon_deg * k, star.lat_deg * k,
              Angle::mas(barnards.ra_cosdec_mas_yr).radians() / std::cos(star.lat_deg * k),
              Angle::mas(barnards.dec_mas_yr).radians(), 0, 0, years, observer, direction);
      double lon = 0, lat = 0;
      eraC2s(direction, &lon, &lat);
      CHECK(mas_between(moved(star, barnards, years), from_radians(lon, lat)) < 1e-3);
    }
  }
}

TEST_CASE("a star with no motion stays where it is, bit for bit") {
  const Position star{83.82, -5.39};
  CHECK(moved(star, {NAN, 5}, 27) == star);
  CHECK(moved(star, {0, 0}, 27) == star);
  CHECK(moved(star, {5, 5}, 0) == star);
}

}  // namespace
}  // namespace starcat::test
