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

TEST_CASE("a telescope's keys reach their places") {
  const Instrument instrument = parse_instrument(R"(
name: all
mount: {type: altaz, focus: nasmyth_left}
rotator: {zero: 1, reversed: true, travel: [-400, 330], from: 2, to: 3}
optics: {focal_length_mm: 2000, reducer: 0.5}
science: [box: {width: 4, height: 5}]
require: {any: 1, of: [a]}
probes:
  - name: a
    camera: {pixels: [60, 70], pixel_um: [8, 9], center_mm: [10, 11], angle: 12, flip: y, binning: 2, roi: 13}
    margin: 14
    keep_out: [circle: {radius: 15}]
    magnitude: {band: [r, R], classes: [16, 17]}
    arm: {pivot: [18, 19], links: [20, 21], elbow: -1, mirror: 22, neck: 23, taper: 24}
)",
                                                 "all.yaml");
  const Mounting mount = instrument.mount.value();
  CHECK((mount.type == MountType::altaz && mount.focus == Focus::nasmyth_left && mount.reversed));
  CHECK((mount.travel.value().from_deg == -400 && mount.travel.value().to_deg == 330));
  CHECK(instrument.optics.value().focal_length_mm == 1000);
  CHECK((instrument.science.size() == 1 && instrument.groups.at(0).probes.at(0) == "a"));
  const Probe& probe = instrument.probes.at(0);
  const Camera camera = probe.camera.value();
  const Arm arm = probe.arm.value();
  CHECK((camera.width_pixels == 60 && camera.height_pixels == 70 && camera.binning == 2));
  CHECK((camera.flip_y && !camera.flip_x && camera.roi_pixels == 13 && arm.elbow_is_negative));
  CHECK((probe.band == "r,R" && probe.keep_out.size() == 1));
  CHECK(std::vector{mount.zero_deg, instrument.rotator_from_deg, instrument.rotator_to_deg,
                    camera.pixel_width_um, camera.pixel_height_um, camera.center_x_mm,
                    camera.center_y_mm, camera.angle_deg, probe.margin_arcsec, probe.classes.at(1),
                    arm.pivot.y_arcsec, arm.first_link_arcsec, arm.second_link_arcsec,
                    arm.mirror_arcsec, arm.neck_arcsec, arm.taper_arcsec} ==
        std::vector<double>{1, 2, 3, 8, 9, 10, 11, 12, 14, 17, 19, 20, 21, 22, 23, 24});
}

TEST_CASE("an alt-azimuth mount has a rotator if its file names one, or a focus") {
  const auto rotates = [](const std::string& keys) {
    const std::string text = "name: x\nprobes: [{name: p, field: [circle: {radius: 9}]}]\n" + keys;
    return has_rotator(parse_instrument(text, "x.yaml").mount.value());
  };
  CHECK(rotates("mount: {type: equatorial}"));
  CHECK(rotates("mount: {type: altaz, focus: cassegrain}"));
  CHECK(rotates("mount: {type: altaz}\nrotator: {zero: 5}"));
  CHECK_FALSE(rotates("mount: {type: altaz}"));
  CHECK_FALSE(rotates("mount: {type: altaz, focus: nasmyth_left}\nrotator: none"));
  CHECK_FALSE(rotates("mount: {type: altaz}\nrotator: {zero: 5, travel: [0, 0]}"));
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
      {"    margin: -1", "the margin is -1"},
      {"    magnitude: {classes: [15, 14]}", "brightest limit first"},
      {"    arm: {pivot: [0, 0], links: [1, 2], elbow: 0, mirror: 3}", "1 or -1"},
      {"    camera: {pixels: [100, 100], pixel_um: 0.00375}", "micrometres"},
      {"  - {name: q, camera: {pixels: [100, 100], pixel_um: 4}}", "focal_length_mm"},
      {"optics: {focal_length_mm: 2.032}", "the focal length is 2.032"},
      {"optics: {focal_length_mm: 500, distortion: {radius_mm: 9, arcsec: [1]}}", "whole angle"},
      {"mount: {type: equatorial, focus: nasmyth_left}", "type altaz"},
      {"rotator: {travel: [-90, 90]}", "add `mount"},
      {"rotator: {travel: [90, -90]}\nmount: {type: altaz}", "the lower reading first"},
      {"rotator: {travel: [0, 1e9]}\nmount: {type: altaz}", "the end of the rotator's travel"},
      {"require: [{any: 2, of: [p]}]", "any 2 of 1"},
      {"require: [{any: 1, of: [q]}]", "no probe is named 'q'"},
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
