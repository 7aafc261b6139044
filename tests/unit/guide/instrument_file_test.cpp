#include <doctest/doctest.h>

#include "config/instrument_file.hpp"
#include "tests/unit/scratch.hpp"

namespace starcat::test {

using namespace protocol;

TEST_CASE("every key of an instrument file reaches its place") {
  const Instrument instrument = parse_instrument(R"(
name: all
min_separation: 30
rotator: {from: -90, to: 100}
probes:
  - name: arm
    required: no
    mirror: y
    field:
      - circle: {center: [1, 2], radius: 3}
      - annulus: {inner: 4, outer: 5}
      - sector: {outer: 6, from: 350, to: 10}
    exclude:
      - box: {width: 7, height: 8, angle: 9}
      - polygon: [[0, 0], [1, 0], [0, 2], [0, 0]]
    magnitude: {bright: 10, faint: 11, band: g}
    isolation: {radius: 12, glare: [{brighter_than: 13, radius: 14}]}
)",
                                                 "all.yaml");
  CHECK(instrument.name == "all");
  CHECK(instrument.min_separation_arcsec == 30);
  CHECK((instrument.rotator_from_deg == -90 && instrument.rotator_to_deg == 100));
  const Probe& probe = instrument.probes.at(0);
  CHECK((!probe.required && !probe.mirror_x && probe.mirror_y));
  const auto arc = [&](std::size_t place) {
    const auto& found = std::get<PatrolArc>(probe.field.at(place));
    return std::vector{found.center.x_arcsec, found.center.y_arcsec, found.inner_arcsec,
                       found.radius_arcsec,   found.from_deg,        found.to_deg};
  };
  CHECK(arc(0) == std::vector<double>{1, 2, 0, 3, 0, 360});
  CHECK(arc(1) == std::vector<double>{0, 0, 4, 5, 0, 360});
  CHECK(arc(2) == std::vector<double>{0, 0, 0, 6, 350, 10});
  const auto& box = std::get<PatrolBox>(probe.exclude.at(0));
  CHECK((box.width_arcsec == 7 && box.height_arcsec == 8 && box.angle_deg == 9));
  CHECK(std::get<PatrolPolygon>(probe.exclude.at(1)).vertices.at(2).y_arcsec == 2);
  CHECK((probe.brightest == 10 && probe.faintest == 11 && probe.band == "g"));
  CHECK((probe.isolation.radius_arcsec == 12 && probe.isolation.delta_mag == 3));
  CHECK(probe.isolation.glare.at(0).brighter_than == 13);
  CHECK(probe.isolation.glare.at(0).radius_arcsec == 14);
}

TEST_CASE("a faulty instrument file is refused with its line and the fix") {
  const std::string five_good_lines =
      "name: x\nprobes:\n  - name: p\n    field:\n      - circle: {radius: 9}\n";
  const std::pair<const char*, const char*> faults[] = {
      {"      - cirle: {radius: 9}", "did you mean 'circle'"},
      {"      - circle: {radius: -1}", "give more than 0"},
      {"      - circle: {center: [1], radius: 1}", "[x, y]"},
      {"      - circle", "a list item of its own"},
      {"      - box: {width: 5}", "height"},
      {"      - annulus: {inner: 9, outer: 8}", "less than the outer radius of 8"},
      {"      - sector: {outer: 9, from: 30, to: 30}", "is empty"},
      {"      - polygon: [[0, 0], [2, 2], [2, 0], [0, 3]]", "edges 1 and 3 cross"},
      {"      - polygon: [[0, 0], [1, 1], [2, 2]]", "no area"},
      {"    magnitude: {bright: 12, faint: 6}", "must be the smaller"},
      {"    isolation: {radius: 4000}", "0 to 3600"},
      {"    mirror: sideways", "xy"},
      {"  - {name: p, field: [circle: {radius: 1}]}", "rename one"},
      {"  - {name: q, field: []}", "at least one shape"},
      {"rotator: {from: 0, to: 400}", "-360 to 360"},
      {"min_separation: -1", "give 0 to"},
  };
  for (const auto& fault : faults) {
    const std::string message =
        error_of([&] { parse_instrument(five_good_lines + fault.first, "bad.yaml"); });
    CAPTURE(message);
    CHECK(mentions(message, "bad.yaml:6:"));
    CHECK(mentions(message, fault.second));
  }
}

}  // namespace starcat::test
