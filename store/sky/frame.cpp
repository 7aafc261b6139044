#include "store/sky/frame.hpp"

#include <erfa.h>
#include <erfam.h>
#include <strings.h>

#include <array>

#include "store/error.hpp"
#include "store/work/budget.hpp"

namespace starcat {
namespace {

constexpr std::array<std::string_view, 5> frame_names = {"icrs", "galactic", "ecliptic", "b1950",
                                                         "apparent"};

using Matrix = double[3][3];  // ERFA's

Vector rotate(const Matrix& m, Vector v) {
  return {m[0][0] * v.x + m[0][1] * v.y + m[0][2] * v.z,
          m[1][0] * v.x + m[1][1] * v.y + m[1][2] * v.z,
          m[2][0] * v.x + m[2][1] * v.y + m[2][2] * v.z};
}

Vector rotate_back(const Matrix& m, Vector v) {
  return {m[0][0] * v.x + m[1][0] * v.y + m[2][0] * v.z,
          m[0][1] * v.x + m[1][1] * v.y + m[2][1] * v.z,
          m[0][2] * v.x + m[1][2] * v.y + m[2][2] * v.z};
}

void set_icrs_to_fk5(Matrix& rotation) {
  double spin[3];
  eraFk5hip(rotation, spin);
  eraTr(rotation, rotation);
}

// The IAU's pole of 1958 carried to FK5, as astropy has it. eraIcrs2g follows the Hipparcos
// catalogue instead, and differs by some 20 mas.
void set_icrs_to_galactic(Matrix& rotation) {
  constexpr Position pole = {192.8594812065348, 27.12825118085622};
  constexpr double celestial_pole_lon_deg = 122.9319185680026;
  set_icrs_to_fk5(rotation);
  eraRz(pole.lon_deg * radians_per_degree, rotation);
  eraRy((90 - pole.lat_deg) * radians_per_degree, rotation);
  eraRz((180 - celestial_pole_lon_deg) * radians_per_degree, rotation);
}

// Murray's (1989) rotation from FK5 at J2000 to FK4 at B1950, for a star at rest in FK5.
void set_icrs_to_fk4(Matrix& rotation) {
  Matrix fk5_to_fk4 = {{0.9999256794956877, 0.0111814832391717, 0.0048590037723143},
                       {-0.0111814832204662, 0.9999374848933135, -0.0000271702937440},
                       {-0.0048590038153592, -0.0000271625947142, 0.9999881946023742}};
  set_icrs_to_fk5(rotation);
  eraRxr(fk5_to_fk4, rotation, rotation);
}

Vector without_e_terms(Vector direction) { return normalized(direction - fk4_e_terms); }

// The exact inverse: the point of the unit sphere that lies along `direction` from the E-terms.
Vector with_e_terms(Vector direction) {
  const double along = dot(direction, fk4_e_terms);
  return fk4_e_terms +
         direction * (std::sqrt(1 - dot(fk4_e_terms, fk4_e_terms) + along * along) - along);
}

// Light deflection by the Sun, then annual aberration. The copy is because ERFA has no const.
Vector seen_from(eraASTROM earth, Vector direction) {
  double catalogued[3] = {direction.x, direction.y, direction.z};
  double deflected[3];
  double seen[3];
  eraLdsun(catalogued, earth.eh, earth.em, deflected);
  eraAb(deflected, earth.v, earth.em, earth.bm1, seen);
  return {seen[0], seen[1], seen[2]};
}

// Each round gains four digits, or nearly two behind the Sun.
Vector undo_seen_from(const eraASTROM& earth, Vector seen) {
  Vector guess = seen;
  for (int round = 0; round < 10; ++round) {
    const Vector miss = seen - seen_from(earth, guess);
    guess = normalized(guess + miss);
    if (dot(miss, miss) < 1e-28) break;
  }
  return guess;
}

}  // namespace

Frame parse_frame(std::string_view name) {
  const auto is = [name](std::string_view known) {
    return name.size() == known.size() && strncasecmp(name.data(), known.data(), name.size()) == 0;
  };
  if (is("j2000")) return Frame::icrs;
  for (std::size_t i = 0; i < frame_names.size(); ++i) {
    if (is(frame_names[i])) return static_cast<Frame>(i);
  }
  fail(ErrorCode::bad_request,
       "'{}' is not a frame; use icrs (or j2000), galactic, ecliptic, b1950 or apparent", name);
}

std::string_view frame_name(Frame frame) {
  const auto index = static_cast<std::size_t>(frame);
  return index < frame_names.size() ? frame_names[index] : "unknown";
}

struct FrameConverter::Parameters {
  explicit Parameters(void (*set_rotation)(Matrix&)) { set_rotation(rotation); }

  explicit Parameters(JulianYear date) {
    const double days = (date.value - 2000) * ERFA_DJY;
    eraApcg13(ERFA_DJ00, days, &earth);
    eraPnm06a(ERFA_DJ00, days, rotation);
  }

  Matrix rotation = {};  // from ICRS
  eraASTROM earth = {};  // for the apparent frame
};

FrameConverter::FrameConverter(Frame frame, std::optional<JulianYear> date) : frame_(frame) {
  if (frame == Frame::icrs) return;
  static const auto galactic = std::make_shared<const Parameters>(set_icrs_to_galactic);
  static const auto b1950 = std::make_shared<const Parameters>(set_icrs_to_fk4);
  static const auto ecliptic = std::make_shared<const Parameters>(
      [](Matrix& rotation) { eraEcm06(ERFA_DJ00, 0, rotation); });
  switch (frame) {
    case Frame::galactic: parameters_ = galactic; break;
    case Frame::ecliptic: parameters_ = ecliptic; break;
    case Frame::b1950: parameters_ = b1950; break;
    case Frame::apparent:
      spend(150 * microsecond_of_work);
      parameters_ =
          std::make_shared<const Parameters>(date ? checked_epoch(*date) : current_epoch());
      break;
    default: fail(ErrorCode::bad_request, "frame {} is not known", static_cast<int>(frame));
  }
}

Vector FrameConverter::from_icrs(Vector direction) const {
  if (frame_ == Frame::icrs) return direction;
  if (frame_ == Frame::apparent) direction = seen_from(parameters_->earth, direction);
  direction = rotate(parameters_->rotation, direction);
  return frame_ == Frame::b1950 ? with_e_terms(direction) : direction;
}

Vector FrameConverter::to_icrs(Vector direction) const {
  if (frame_ == Frame::icrs) return direction;
  if (frame_ == Frame::b1950) direction = without_e_terms(direction);
  direction = rotate_back(parameters_->rotation, direction);
  return frame_ == Frame::apparent ? undo_seen_from(parameters_->earth, direction) : direction;
}

Position FrameConverter::from_icrs(Position position) const {
  return frame_ == Frame::icrs ? position : to_position(from_icrs(to_vector(position)));
}

Position FrameConverter::to_icrs(Position position) const {
  return frame_ == Frame::icrs ? position : to_position(to_icrs(to_vector(position)));
}

}  // namespace starcat
