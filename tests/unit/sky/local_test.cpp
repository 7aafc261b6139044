// Sites, times and durations as people write them.
#include <doctest/doctest.h>

#include "store/sky/local/site.hpp"
#include "store/sky/local/time.hpp"
#include "tests/unit/scratch.hpp"

namespace starcat::test {

TEST_CASE("a time is read in any zone") {
  for (const char* text :
       {"2027-01-15T06:00", " 2027-01-15 06:00:00.0Z", "2027-01-15 06:00:00 UTC",
        "2027-01-14T20:00-10:00", "2027-01-15T11:30+0530", "2027-01-15T07:00+01"}) {
    CAPTURE(text);
    CHECK(parse_time(text) == 1'799'992'800);  // from GNU date
  }
  CHECK(format_time(1'799'992'800) == "2027-01-15 06:00:00 UTC");
  for (const char* text :
       {"2027-01-15", "2027.04", "06:00", "2027-02-29T00:00", "2027-01-15T24:01",
        "2027-01-15T06:00 HST", "2027-01-15T06:00+25:00", "2027-01-15T06:00:nan"}) {
    CAPTURE(text);
    CHECK(mentions(error_of([&] { parse_time(text); }), "is not a time"));
  }
  CHECK(mentions(error_of([] { parse_time("1959-12-31T23:59"); }), "1960 to 2099"));
}

TEST_CASE("a time's epoch counts the leap seconds") {
  for (const char* text : {"1975-06-01T00:00", "2000-01-01T12:00", "2027-01-15T06:00"}) {
    CHECK(std::abs(epoch_at(parse_time(text)).value - parse_epoch(text).value) < 1e-10);
  }
}

TEST_CASE("a duration is read in any unit") {
  for (const char* text :
       {"5400", "5400s", "90min", "90 m", "1.5h", "1h30m", "1 hour 30 minutes", "01:30:00"}) {
    CAPTURE(text);
    CHECK(parse_duration(text) == 5400);
  }
  for (const char* text : {"", "1:30", "20ms", "3x300", "1h-5m", "-1", "25h", "nan"}) {
    CAPTURE(text);
    CHECK(mentions(error_of([&] { parse_duration(text); }), "duration"));
  }
}

TEST_CASE("a site is read with signs or with letters") {
  for (const char* text :
       {"-30.25,-70.75,2722", "30:15:00S, 70:45:00W, 2722 m", "−30 15 00,−70 45 00,2722"}) {
    CAPTURE(text);
    const Site site = parse_site(text);
    CHECK(std::vector{site.latitude_deg, site.longitude_deg, site.height_m} ==
          std::vector{-30.25, -70.75, 2722.0});
  }
  const std::pair<const char*, const char*> faults[] = {
      {"50", "not a site"},         {"-155,19", "latitude"},  {"19,400", "longitude"},
      {"19,-155W", "longitude"},    {"19,-200", "longitude"}, {"19,-155,13599", "height"},
      {"19,-155,4145ft", "height"}, {"nan,0", "latitude"}};
  for (const auto& fault : faults) {
    CAPTURE(fault.first);
    CHECK(mentions(error_of([&] { parse_site(fault.first); }), fault.second));
  }
}

}  // namespace starcat::test
