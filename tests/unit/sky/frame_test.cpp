#include "store/sky/frame.hpp"

#include <doctest/doctest.h>

#include <ctime>

#include "tests/unit/scratch.hpp"
#include "tests/unit/sky/sampling.hpp"

namespace starcat::test {
namespace {

constexpr JulianYear date{2021.5};
constexpr Frame other_frames[] = {Frame::galactic, Frame::ecliptic, Frame::b1950, Frame::apparent};

// A grid of 2' over the Sun's disc and surroundings on that date, where light bends most.
std::vector<Position> around_the_sun() {
  eraASTROM earth;
  eraApcg13(2451545, (date.value - 2000) * 365.25, &earth);
  const TangentPlane plane(to_position({-earth.eh[0], -earth.eh[1], -earth.eh[2]}));
  std::vector<Position> grid;
  const double step = Angle::arcmin(2).radians();
  for (int x = -10; x <= 10; ++x) {
    for (int y = -10; y <= 10; ++y)
      grid.push_back(to_position(plane.direction({x * step, y * step})));
  }
  return grid;
}

TEST_CASE("frames agree with astropy to a tenth of a milliarcsecond") {
  // ICRS, then astropy 5.2's Galactic, BarycentricMeanEcliptic, FK4, and TETE at J2021.5.
  // clang-format off
  constexpr Position stars[][5] = {
      {{0, 0}, {96.337283370, -60.188551947}, {0.000001885, -0.000005848},
       {359.359314321, -0.278407362}, {0.272443274, 0.118376302}},
      {{83.82, -5.39}, {209.011700793, -19.382948686}, {82.983059997, -28.678873971},
       {83.205604438, -5.421470553}, {84.075077729, -5.376218378}},
      {{266.4, -29}, {359.943251994, -0.029529451}, {266.836744368, -5.600239675},
       {265.605348149, -28.980582076}, {266.743003414, -29.008116958}},
      {{200, 89.9}, {122.917945992, 27.227476150}, {90.236549018, 66.594742703},
       {349.312307044, 89.812792366}, {189.572329639, 89.790809310}},
      {{101, 23.5}, {191.032517695, 8.936498156}, {100.077995539, 0.444728207},
       {100.240314921, 23.551296913}, {101.315676942, 23.478583116}},
  };
  // clang-format on
  for (const Frame frame : other_frames) {
    const FrameConverter converter(frame, date);
    for (const auto& star : stars) {
      INFO(frame_name(frame), " at RA ", star[0].lon_deg);
      const Position expected = star[static_cast<int>(frame)];
      CHECK(mas_between(converter.from_icrs(star[0]), expected) < 0.1);
      CHECK(mas_between(converter.to_icrs(expected), star[0]) < 0.1);
    }
  }
}

TEST_CASE("the two directions are inverse to a microarcsecond, even behind the Sun") {
  for (const Frame frame : other_frames) {
    const FrameConverter converter(frame, date);
    for (const auto& stars : {sample_positions(500), around_the_sun()}) {
      for (const Position star : stars) {
        CHECK(mas_between(converter.to_icrs(converter.from_icrs(star)), star) < 1e-3);
        CHECK(mas_between(converter.from_icrs(converter.to_icrs(star)), star) < 1e-3);
      }
    }
  }
}

TEST_CASE("the Sun distorts distances by no more than is promised") {
  const FrameConverter apparent(Frame::apparent, date);
  const std::vector<Position> stars = around_the_sun();
  double worst_mas = 0;
  for (std::size_t a = 0; a < stars.size(); a += 4) {
    for (const Position other : stars) {
      const double before = mas_between(stars[a], other);
      const double after = mas_between(apparent.from_icrs(stars[a]), apparent.from_icrs(other));
      worst_mas = std::max(worst_mas, std::abs(after - before) - before / 1000);
    }
  }
  CHECK(worst_mas > 1000);
  CHECK(worst_mas < max_frame_distortion.arcsec() * 1000);
}

TEST_CASE("ICRS positions come back bit for bit") {
  const FrameConverter icrs(Frame::icrs);
  for (const Position star : sample_positions(20))
    CHECK(icrs.to_icrs(icrs.from_icrs(star)) == star);
}

TEST_CASE("frames are named in any case, and an unknown one lists the rest") {
  CHECK(parse_frame("J2000") == Frame::icrs);
  CHECK(parse_frame("Galactic") == Frame::galactic);
  const std::string error = error_of([] { parse_frame("fk6"); });
  CHECK(mentions(error, "fk6"));
  for (const Frame frame : other_frames) {
    CHECK(parse_frame(frame_name(frame)) == frame);
    CHECK(mentions(error, frame_name(frame)));
  }
  CHECK(mentions(error_of([] { FrameConverter(static_cast<Frame>(99)); }), "99"));
}

TEST_CASE("epochs read as astropy reads them") {
  const std::pair<const char*, double> epochs[] = {
      {"2027.5", 2027.5},
      {"J2016", 2016},
      {"B1950", 1949.9997904422999},
      {"2021-03-01", 2021.1622198514463},
      {"2021-03-01T22:15:00", 2021.1647580672802},
      {"2021-03-01 22:15Z", 2021.1647580672802},
  };
  for (const auto& [text, year] : epochs) CHECK(std::abs(parse_epoch(text).value - year) < 1e-10);
}

TEST_CASE("now is the system clock's date") {
  const auto clock_year = [] {
    char text[32];
    const std::time_t now = std::time(nullptr);
    std::strftime(text, sizeof text, "%FT%T", std::gmtime(&now));
    return parse_epoch(text).value;
  };
  const double two_seconds = 2 / (365.25 * 86400);
  const double before = clock_year();
  const double now = parse_epoch("now").value;
  CHECK(now > before - two_seconds);
  CHECK(now < clock_year() + two_seconds);
}

TEST_CASE("an impossible epoch is refused by name") {
  for (const char* text : {"2027-02-30", "2027-13-01", "2027-03-01T25:00", "2027-03-01T10:00:61",
                           "2027-03", "2027-03-01T10:00+02:00", "tonight", "nan", "60000"}) {
    CHECK_MESSAGE(mentions(error_of([text] { parse_epoch(text); }), text), text);
  }
}

}  // namespace
}  // namespace starcat::test
