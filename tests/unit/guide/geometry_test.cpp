// Cameras, margins and arms, against published figures and sums on paper.
#include <doctest/doctest.h>

#include "daemon/guide/geometry/chip.hpp"
#include "daemon/guide/geometry/shadow.hpp"
#include "tests/unit/scratch.hpp"

namespace starcat::test {
namespace {

using namespace protocol;

// For a star at (-100, 100).
double percent_shaded(const Arm& arm, const std::vector<PatrolShape>& science) {
  return 100 * guide::ArmShadow({.arm = arm}, science).shaded({-100, 100});
}

bool is_at(guide::Point point, double x, double y, double tolerance) {
  return length(point - guide::Point{x, y}) < tolerance;
}

const Arm gmos_arm{{-427.52, 101.84}, 124.89, 358.46, false, 20};

}  // namespace

TEST_CASE("the arms of GMOS and Flamingos-2 shade what Gemini says") {
  constexpr double far = 330.34 / 2, cut = far - 33.84;
  const PatrolPolygon gmos{{{-cut, far},
                            {cut, far},
                            {far, cut},
                            {far, -cut},
                            {cut, -far},
                            {-cut, -far},
                            {-far, -cut},
                            {-far, cut}}};
  CHECK(std::abs(percent_shaded(gmos_arm, {gmos}) - 1.3) < 0.05);
  const Arm flamingos{{-413.56, 0}, 176.50, 311.54, true, 31.88};
  CHECK(std::abs(percent_shaded(flamingos, {PatrolArc{{}, 185.25}}) - 3.1) < 0.05);
}

TEST_CASE("a science field is shaded the same however it is cut into shapes") {
  const PatrolBox whole{{}, 300, 300};
  const double expected = percent_shaded(gmos_arm, {whole});
  CHECK(expected > 1);
  CHECK(percent_shaded(gmos_arm, {whole, whole, PatrolArc{{-100, 100}, 50}}) == expected);
  CHECK(percent_shaded(gmos_arm, {PatrolBox{{-130, 0}, 40, 300}, PatrolBox{{20, 0}, 260, 300}}) ==
        expected);
  CHECK(percent_shaded(gmos_arm, {PatrolBox{{-100, 0}, 100, 300}, PatrolBox{{10, 0}, 280, 300}}) ==
        expected);
}

TEST_CASE("a margin is not kept from a seam, and bends round an inner corner") {
  const guide::PatrolField ell(
      Probe{.field = {PatrolBox{{50, 100}, 100, 200}, PatrolBox{{150, 50}, 100, 100}},
            .margin_arcsec = 10});
  CHECK(ell.contains(guide::Point{100, 50}));
  CHECK(ell.contains(guide::Point{10, 10}));
  CHECK_FALSE(ell.contains(guide::Point{9.99, 50}));
  CHECK(ell.contains(guide::Point{92.9, 92.9}));
  CHECK_FALSE(ell.contains(guide::Point{93, 93}));
  CHECK_FALSE(ell.contains(guide::Segment{{89, 97}, {97, 89}}));
  const Probe narrow{.name = "slit", .field = {PatrolBox{{}, 19, 200}}, .margin_arcsec = 10};
  CHECK(mentions(error_of([&] { guide::PatrolField{narrow}; }), "leaves probe slit no field"));
}

TEST_CASE("an off-axis guider's chip lies where its owner measured it") {
  Probe probe{.camera = Camera{1936, 1216, 5.86, 5.86, 0, 14.5}};
  const guide::Chip chip(probe, {2032});
  CHECK(is_at(chip.point_at({968.5, 608.5}), 0, 1472, 0.5));
  CHECK(is_at(chip.point_at({1936.5, 1216.5}) - chip.point_at({0.5, 0.5}), 1152, 723, 0.7));

  SUBCASE("turned, its rows run along -y") {
    probe.camera->angle_deg = 90;
    CHECK(is_at(guide::Chip(probe, {2032}).point_at({1936.5, 608.5}), 0, 1472 - 576, 0.5));
  }
  SUBCASE("flipped and binned, it covers the same sky") {
    probe.camera->flip_x = true;
    probe.camera->binning = 2;
    const guide::Pixel pixel = guide::Chip(probe, {2032}).pixel_at(chip.point_at({1.5, 1.5}));
    CHECK(is_at({pixel.x, pixel.y}, 968, 1, 1e-9));
  }
  SUBCASE("a box for PHD2 is centred on the star, and stays on the chip") {
    const guide::PixelBox middle = chip.box_round({100.5, 200.5}),
                          corner = chip.box_round({3, 1214});
    CHECK(std::vector{middle.x, middle.y, middle.width, middle.height} ==
          std::vector{80, 180, 40, 40});
    CHECK(std::vector{corner.x, corner.y, corner.width, corner.height} ==
          std::vector{0, 1176, 40, 40});
  }
}

TEST_CASE("a camera and a field together leave what is in both") {
  const Probe probe{.field = {PatrolArc{{}, 120}}, .camera = Camera{200, 200, 10, 10}};
  const guide::PatrolField field(probe,
                                 guide::Chip(probe, {2062.65}).outline());  // 1 arcsec a pixel
  CHECK(field.contains(guide::Point{99, 0}));
  CHECK_FALSE(field.contains(guide::Point{101, 0}));
  CHECK_FALSE(field.contains(guide::Point{90, 90}));
}

TEST_CASE("DESI's distortion moves its guide chips by four arcminutes") {
  const guide::Chip chip({.camera = Camera{2048, 1032, 15, 15, 0, 400}},
                         {0, 400, {5924.99, -262.66, 22.06}});
  const double on_sky = std::atan(chip.point_at({1024.5, 516.5}).y / guide::arcsec_per_radian);
  CHECK(std::abs(Angle::radians(on_sky).arcsec() - (5924.99 - 240.6)) < 0.01);
  const guide::Pixel pixel = chip.pixel_at(chip.point_at({1, 1032}));
  CHECK(is_at({pixel.x, pixel.y}, 1, 1032, 1e-6));
}

}  // namespace starcat::test
