// The selector on skies of a few stars, whose answers can be worked out on paper.
#include <doctest/doctest.h>

#include "tests/unit/guide/sky.hpp"

namespace starcat::test {
namespace {

using namespace protocol;
using doctest::Approx;
using guide::Reason;
using Ids = std::vector<int>;

constexpr Position target{150, 30};

TestStar star(double east, double north, double magnitude) {
  return {offset_from(target, east, north), magnitude, magnitude};
}

Probe off_axis() {
  return {.name = "guider",
          .field = {PatrolBox{{0, 900}, 600, 400}},
          .brightest = 6,
          .faintest = 12,
          .isolation = {10}};
}

Guide request_for(Instrument instrument) {
  return {.view = {.epoch = sky_epoch}, .center = target, .field = std::move(instrument)};
}
Guide request_for(Probe probe) { return request_for(Instrument{.probes = {std::move(probe)}}); }

std::uint64_t count(const guide::Selection& selection, Reason reason) {
  return selection.probes.front().counts[static_cast<std::size_t>(reason)];
}

}  // namespace

TEST_CASE("a star due east is on +y at position angle 90, and north is then -x") {
  const Sky sky({star(900, 100, 9)});
  Guide request = request_for(off_axis());
  request.position_angle = Angle::degrees(90);
  const guide::Point focal = sky.select(request).probes[0].stars.at(0).focal;
  CHECK(focal.x == Approx(-100));
  CHECK(focal.y == Approx(900));
}

TEST_CASE("the edges of a field belong to it, and those of an exclusion do not") {
  const Sky sky({star(300, 1100, 8), star(0, 800, 9), star(300.001, 900, 10)});
  Probe probe = off_axis();
  probe.exclude = {PatrolArc{{0, 900}, 100}};
  CHECK(sky.ids(sky.select(request_for(probe)).probes[0]) == Ids{0});
}

TEST_CASE("a survey ends at the rotator's limits, and a brighter star splits a fainter's span") {
  const Sky sky({star(900, 0, 11), star(1095, 0, 8)});
  Guide request = request_for(Instrument{
      .probes = {{.name = "guider",
                  .field = {PatrolArc{{}, 1000, 800, -30, 30}, PatrolArc{{}, 1200, 1050, -5, 5}}}},
      .rotator_from_deg = -20,
      .rotator_to_deg = 100});
  request.survey_angles = true;
  const AngleSurvey survey = sky.select(request).survey.value();
  const auto summary = [](const std::vector<AngleSpan>& spans) {
    std::string text;
    for (const AngleSpan& span : spans) {
      text +=
          fmt::format("{:.3f} {:.3f} {}; ", span.from_deg, span.to_deg, span.magnitude.value_or(0));
    }
    return text;
  };
  CHECK(summary(survey.reachable) == "-20.000 100.000 0; ");
  CHECK(summary(survey.served) == "60.000 85.000 11; 85.000 95.000 8; 95.000 100.000 11; ");
}

TEST_CASE("a free angle finds a window far narrower than any grid") {
  const Sky sky({star(900 * std::sin(1.0), 900 * std::cos(1.0), 9)});
  Guide request = request_for(Probe{.name = "slit", .field = {PatrolBox{{0, 900}, 0.1, 400}}});
  request.rotation = Rotation::free;
  const guide::Selection selection = sky.select(request);
  CHECK(selection.position_angle_deg == Approx(57.29578));
  const double width = 2 * std::asin(0.05 / 900) / radians_per_degree;
  CHECK(selection.probes[0].stars.at(0).usable.width() == Approx(width).scale(0));
}

TEST_CASE("a range of angles through north is one range") {
  const Sky sky({star(0, 900, 9)});
  Guide request = request_for(off_axis());
  request.rotation = Rotation::free;
  const guide::Selection selection = sky.select(request);
  CHECK(std::remainder(selection.position_angle_deg, 360) == Approx(0));
  CHECK(selection.probes[0].stars.at(0).usable.width() == Approx(38.942441));  // 2 asin(1/3)
}

TEST_CASE("a drifting star may cross from shape to shape, but not over a gap") {
  const Sky sky({star(50, 0, 9)});
  Probe probe{.name = "p", .field = {PatrolBox{{50, 0}, 100, 80}, PatrolBox{{-50, 0}, 100, 80}}};
  const auto stars = [&](double east) {
    Guide request = request_for(probe);
    request.drift = {east, 0};
    return sky.select(request).probes[0].stars.size();
  };
  CHECK(stars(100) == 1);
  CHECK(stars(-100) == 0);
  probe.exclude = {PatrolBox{{7, 0}, 0.01, 10}};
  CHECK(stars(100) == 0);
}

TEST_CASE("a neighbour spoils from outside the field, the limits and the conditions") {
  std::vector stars{star(0, 1098, 11), star(0, 1104, 14), star(0, 800, 11), star(0, 806, 14.01)};
  stars[1].flag = 1;
  const Sky sky(stars);
  Guide request = request_for(off_axis());
  request.filter.conditions = {parse_condition("red < 12")};
  CHECK(sky.ids(sky.select(request).probes[0]) == Ids{2});
  request.filter.conditions = {parse_condition("red < 10")};
  CHECK(count(sky.select(request), Reason::filtered) == 2);
}

TEST_CASE("a neighbour that has moved in by the epoch spoils") {
  std::vector stars{star(0, 900, 9), star(100, 900, 10)};
  stars[1].motion = {-2000, 0};
  const Sky sky(stars);
  Guide request = request_for(off_axis());
  CHECK(count(sky.select(request), Reason::crowded) == 0);
  request.view.epoch = JulianYear{2048};
  CHECK(count(sky.select(request), Reason::crowded) == 2);
}

TEST_CASE("an estimated band ranks the stars, and is marked") {
  std::vector stars{star(0, 900, 8), star(100, 900, 9)};
  stars[0].red = 7;
  const Sky sky(stars);
  Guide request = request_for(off_axis());
  request.filter.band = "visual";
  const guide::Selection selection = sky.select(request);
  CHECK(sky.ids(selection.probes[0]) == Ids{1, 0});
  CHECK(selection.probes[0].report.band_is_estimate);
  CHECK(mentions(selection.notes.at(0), "visual is estimated"));
}

TEST_CASE("a probe gives up the brightest star to one that has no other") {
  const Sky sky({star(0, 0, 8), star(200, 0, 11)});
  const Probe wide{.name = "wide", .field = {PatrolArc{{}, 300}}};
  const Probe narrow{.name = "narrow", .field = {PatrolArc{{}, 100}}};
  Instrument instrument{.probes = {wide, narrow}};
  guide::Selection selection = sky.select(request_for(instrument));
  CHECK(sky.ids(selection.probes[0]) == Ids{1});
  CHECK(sky.ids(selection.probes[1]) == Ids{0});

  instrument.min_separation_arcsec = 250;
  instrument.probes[0].required = false;
  selection = sky.select(request_for(instrument));
  CHECK(selection.problem.empty());
  CHECK(mentions(selection.probes[0].report.problem, "clashes with a star of probe narrow"));
}

TEST_CASE("probes that can never all be served give up, with a valid set") {
  std::vector<TestStar> stars;
  for (int row = 0; row < 20; ++row) {
    for (int column = 0; column < 20; ++column) stars.push_back(star(column * 10, row * 10, 10));
  }
  Instrument instrument{.min_separation_arcsec = 90};
  for (int i = 0; i < 12; ++i)
    instrument.probes.push_back({std::to_string(i), {PatrolArc{{}, 300}}});
  const guide::Selection selection = Sky(stars).select(request_for(instrument));
  CHECK(mentions(selection.notes.at(0), "a better one may exist"));
  CHECK(mentions(selection.problem, "taken"));
  const guide::Point apart =
      selection.probes[0].stars.at(0).focal - selection.probes[1].stars.at(0).focal;
  CHECK(length(apart) > 89.999);
}

TEST_CASE("no star comes with its cause and the nearest remedies") {
  const Sky sky({star(0, 900, 12.4), star(100, 900, 13), star(200, 900, 12.1), star(205, 900, 12.2),
                 star(900, 0, 9), star(0, -900, 7)});
  CHECK(sky.select(request_for(off_axis())).problem ==
        "no guide star for probe guider at PA 0°: 4 stars rejected (4 too_faint). Nearest: 1 star "
        "at PA 71–109°; one at 12.4 mag, 0, which is fainter than 12");
}

TEST_CASE("a rotator's limits bind fixed and flipped angles too") {
  const Sky sky({star(0, -900, 9)});
  Guide request = request_for(Instrument{"limited", {off_axis()}, 0, 90, 270});
  CHECK(mentions(error_of([&] { sky.select(request); }), "cannot reach position angle 0"));
  request.rotation = Rotation::flip;
  CHECK(sky.select(request).position_angle_deg == 180);
}

TEST_CASE("a bad request is refused, and the value named") {
  const Sky sky({star(0, 900, 9)});
  const auto refusal = [&](auto change) {
    Guide request = request_for(off_axis());
    change(request, std::get<Instrument>(request.field));
    return error_of([&] { sky.select(request); });
  };
  using I = Instrument&;
  CHECK(mentions(refusal([](Guide& r, I) { r.limit = 1001; }), "at most 1000"));
  CHECK(mentions(refusal([](Guide& r, I) { r.dithers.resize(101); }), "101 dithers"));
  CHECK(mentions(refusal([](Guide& r, I) { r.drift.x_arcsec = NAN; }), "x is nan"));
  CHECK(mentions(refusal([](Guide& r, I) { r.extinction_mag = HUGE_VAL; }), "extinction is inf"));
  CHECK(mentions(refusal([](Guide& r, I) { r.center.lat_deg = 91; }), "91"));
  CHECK(mentions(refusal([](Guide& r, I) { r.filter.band = "blue"; }), "blue"));
  CHECK(mentions(refusal([](Guide& r, I) { r.field = "oag"; }), "no instrument is named 'oag'"));
  CHECK(mentions(refusal([](Guide& r, I) { r.field = GuideCircle{half_turn}; }), "at most 25"));
  CHECK(mentions(refusal([](Guide&, I i) { i.probes.clear(); }), "no probes"));
  CHECK(mentions(refusal([](Guide&, I i) { i.probes.resize(17); }), "17 probes"));
  CHECK(mentions(refusal([](Guide&, I i) { i.probes[0].field = {PatrolPolygon{}}; }), "no area"));
}

}  // namespace starcat::test
