#include "store/sky/notation.hpp"

#include <doctest/doctest.h>

#include "tests/unit/scratch.hpp"
#include "tests/unit/sky/sampling.hpp"

namespace starcat::test {
namespace {

using Parser = Angle (*)(std::string_view);

void check_all(Parser parse, double degrees, std::initializer_list<std::string_view> spellings) {
  for (const std::string_view text : spellings) {
    CHECK_MESSAGE(std::abs(parse(text).degrees() - degrees) < 1e-12, text);
  }
}

std::string refusal(Parser parse, std::string_view text) {
  return error_of([&] { parse(text); });
}

TEST_CASE("a size is in degrees unless it has a unit") {
  check_all(
      parse_angle, 0.5,
      {"0.5", ".5", "+5e-1", " 0.5 ", "0.5deg", "0.5 Degrees", "0.5°", "30arcmin", "30'", "30′",
       "1800arcsec", "1800\"", "1800''", "1800″", "1800000mas", "29'60\"", "0:30", "0d30m"});
  check_all(parse_angle, -0.25, {"-15arcmin", "−15′"});
  check_all(parse_angle, 180, {"3.141592653589793rad"});
  CHECK(parse_angle("30arcsec") == Angle::arcsec(30));
  CHECK(parse_angle("10arcmin") == Angle::arcmin(10));
}

TEST_CASE("a sexagesimal right ascension is in hours unless it is marked as degrees") {
  check_all(parse_right_ascension, 15 * (5 + 35 / 60.0 + 17.4 / 3600),
            {"83.8225", "83.8225d", "05:35:17.4", "5 35 17.4", "05  35\t17.4", "5h35m17.4s",
             "5H 35M 17.4S", "5h35m17.4", "5h35m17s.4", "5ʰ35ᵐ17.4ˢ", "5h35'17.4\"", "05:35.29",
             "5h35.29m", "83d49m21s", "83°49′21″", "83d49.35m", "05\u00a035\u00a017.4"});
  check_all(parse_right_ascension, 82.5, {"5.5h", "82.5 "});
  check_all(parse_longitude, 5.5, {"05:30:00", "5 30", "0h22m"});
}

TEST_CASE("two coordinates in one text are told from an id or a name") {
  const Position wanted = {82.5, -0.5};
  for (const char* text :
       {"82.5,-0.5", "82.5 -0.5", "82.5; -0.5", "82,5 -0,5", "05:30:00 -00:30:00",
        "05 30 00 −00 30 00", "5h30m -0d30m", "05:30:00-00:30", "5 30, 0 30 S"}) {
    CHECK_MESSAGE(looks_like_coordinates(text), text);
    const Position position = parse_position(text);
    CHECK_MESSAGE(position == wanted, text);
  }
  CHECK(parse_position("05:30:00 +1", Frame::galactic) == Position{5.5, 1});
  for (const char* text : {"47 Tuc", "3C 273", "425-2502-1", "001-000023", "00042876-8955069",
                           "4295806720", "M42", "2MASS J05351646-0523229", "30 Dor"}) {
    CHECK_MESSAGE(!looks_like_coordinates(text), text);
  }
  for (const char* text : {"05 35", "05:35:17", "1 2 3"}) {
    CHECK_MESSAGE(mentions(error_of([&] { parse_position(text); }), "not plainly two"), text);
  }
}

TEST_CASE("a longitude wraps into one turn") {
  check_all(parse_right_ascension, 0, {"360", "-360", "24:00:00", "-0", "-1e-20"});
  check_all(parse_right_ascension, 345, {"-15", "-01:00:00"});
}

TEST_CASE("a declination keeps the sign of minus zero") {
  check_all(parse_latitude, -0.5,
            {"-0.5", "−0.5", "-00:30:00", "-00 30 00", "-0d30m", "−00:30:00", "–00 30", "- 0 30 00",
             "-0°30'00\"", "−0° 30′ 00″", "-00*30:00", "-00:29:60.0"});
  check_all(parse_latitude, 90, {"90", "+90:00:00", "+ 90"});
}

TEST_CASE("a final N or S is the hemisphere, unless it marks the seconds") {
  check_all(parse_latitude, -16.5,
            {"16 30 00 S", "16.5S", "16:30:00S ", "16°30'00\"S", "16d30mS", "16d30m00sS",
             "-16D30M00S", "-16d30m00S"});
  check_all(parse_latitude, 16.5,
            {"16 30 00 N", "16.5N", "16D30M00S", "16d30m00s", "16.5 DEGREES", "990ARCMIN"});
  for (const char* text : {"-16 30 00 S", "+16.5S", "-16.5 N"}) {
    CHECK(mentions(refusal(parse_latitude, text), "hemisphere"));
  }
  CHECK(mentions(refusal(parse_latitude, "16d30m00S"), "seconds or south"));
  CHECK(mentions(refusal(parse_latitude, "S"), "'S'"));
}

TEST_CASE("a decimal number is read exactly") {
  for (const Position star : sample_positions(200)) {
    CHECK(parse_right_ascension(fmt::format("{}", star.lon_deg)).degrees() == star.lon_deg);
    CHECK(parse_latitude(fmt::format("{}", star.lat_deg)).degrees() == star.lat_deg);
  }
}

TEST_CASE("a field out of range is refused by name") {
  CHECK(mentions(refusal(parse_latitude, "10:61:00"), "61 minutes"));
  CHECK(mentions(refusal(parse_latitude, "10:60:00"), "60 minutes"));
  CHECK(mentions(refusal(parse_right_ascension, "10h00m61s"), "61 seconds"));
  CHECK(mentions(refusal(parse_latitude, "91"), "'91'"));
  CHECK(mentions(refusal(parse_latitude, "-90:00:01"), "-90 to 90"));
  CHECK(mentions(refusal(parse_right_ascension, "5.9e8"), "'5.9e8'"));
  CHECK(mentions(refusal(parse_right_ascension, "83:49:21"), "24 hours"));
  CHECK(mentions(refusal(parse_latitude, "5h30m"), "hours"));
}

TEST_CASE("text that is no angle is refused, and quoted") {
  for (const Parser parse : {parse_angle, parse_right_ascension, parse_longitude, parse_latitude}) {
    for (const std::string_view text :
         {"",       " ",      "-",    ".",     "nan",       "inf", "1e999", "--5",
          "5-",     "0x10",   "1,5",  "1.2.3", "5:",        ":5",  "5::6",  "1:2:3:4",
          "1.5:30", "1:-2:3", "5m3d", "5s3m",  "5 parsecs", "5dd", "\xff"}) {
      CHECK_MESSAGE(mentions(refusal(parse, text), fmt::format("'{}'", text)), text);
    }
  }
}

TEST_CASE("rounding carries into every field") {
  CHECK(format_hours(parse_right_ascension("23:59:59.999")) == "00:00:00.00");
  CHECK(format_hours(parse_right_ascension("05:59:59.996")) == "06:00:00.00");
  CHECK(format_degrees(parse_latitude("-29:59:59.96")) == "-30:00:00.0");
  CHECK(format_hours(Angle::degrees(-15), 0) == "23:00:00");
  CHECK(format_hours(Angle::degrees(0.009564)) == "00:00:02.30");
  CHECK(format_degrees(Angle::degrees(-0.000827)) == "-00:00:03.0");
  CHECK(format_degrees(Angle::degrees(-1e-9)) == "+00:00:00.0");
}

TEST_CASE("angles are written as ERFA splits them") {
  for (const Position star : sample_positions(200)) {
    char sign = 0;
    int fields[4];
    eraA2tf(3, star.lon_deg * radians_per_degree, &sign, fields);
    CHECK(format_hours(Angle::degrees(star.lon_deg), 3) ==
          fmt::format("{:02}:{:02}:{:02}.{:03}", fields[0] % 24, fields[1], fields[2], fields[3]));
    eraA2af(2, star.lat_deg * radians_per_degree, &sign, fields);
    CHECK(
        format_degrees(Angle::degrees(star.lat_deg), 2) ==
        fmt::format("{}{:02}:{:02}:{:02}.{:02}", sign, fields[0], fields[1], fields[2], fields[3]));
  }
}

}  // namespace
}  // namespace starcat::test
