#include "store/sky/source_frame.hpp"

#include <erfa.h>
#include <erfam.h>

#include <algorithm>
#include <charconv>

#include "store/error.hpp"

namespace starcat {
namespace {

using System = SourceFrame::System;
using Rows = std::array<Vector, 3>;

Rows rows_of(const double (&m)[3][3]) {
  return {{{m[0][0], m[0][1], m[0][2]}, {m[1][0], m[1][1], m[1][2]}, {m[2][0], m[2][1], m[2][2]}}};
}

Vector times(const Rows& rows, Vector v) {
  return {dot(rows[0], v), dot(rows[1], v), dot(rows[2], v)};
}

bool is_fk4(SourceFrame frame) {
  return frame.system() == System::fk4 || frame.system() == System::fk4_no_e;
}

// Newcomb's angles, in arcseconds, with time in tropical millennia from 1850.
Rows precession_to_b1950(double equinox) {
  const double from = (equinox - 1850) / 1000, span = (1950 - equinox) / 1000;
  const auto angle = [span](double linear, double square, double cube) {
    return ((cube * span + square) * span + linear) * span * ERFA_DAS2R;
  };
  const double rate = 23035.545 + (139.720 + 0.060 * from) * from;
  double rotation[3][3];
  eraIr(rotation);
  eraRz(-angle(rate, 30.240 - 0.27 * from, 17.995), rotation);
  eraRy(angle(20051.12 - (85.29 + 0.37 * from) * from, -42.65 - 0.37 * from, -41.8), rotation);
  eraRz(-angle(rate, 109.480 + 0.39 * from, 18.325), rotation);
  return rows_of(rotation);
}

Rows rotation_to_icrs(SourceFrame frame) {
  const double days = (frame.equinox() - 2000) * ERFA_DJY;
  double rotation[3][3];
  if (frame.system() == System::ecliptic) {
    eraEcm06(ERFA_DJ00, days, rotation);
  } else {
    double bias[3][3], precession[3][3], unused[3][3], spin[3];
    eraBp06(ERFA_DJ00, days, bias, precession, unused);
    eraFk5hip(bias, spin);
    eraTr(bias, bias);
    eraRxr(precession, bias, rotation);
  }
  eraTr(rotation, rotation);
  return rows_of(rotation);
}

// What Murray's (1989) rotation from FK4 to FK5 gains in a century.
constexpr Rows fk4_turning = {{{-0.0026455262e-6, -1.1539918689e-6, 2.1111346190e-6},
                               {1.1540628161e-6, -0.0129042997e-6, 0.0236021478e-6},
                               {-2.1112979048e-6, -0.0056024448e-6, 0.0102587734e-6}}};

}  // namespace

SourceFrame::SourceFrame(Frame frame) {
  switch (frame) {
    case Frame::icrs: break;
    case Frame::galactic: system_ = System::galactic; break;
    case Frame::ecliptic: system_ = System::ecliptic; break;
    case Frame::b1950: *this = {System::fk4, 1950}; break;
    case Frame::apparent: system_ = System::apparent; break;
  }
}

SourceFrame::SourceFrame(System system, double equinox)
    : system_(system == System::fk5 && equinox == 2000 ? System::icrs : system) {
  if (is_mean_equinox() || system_ == System::ecliptic) equinox_ = equinox;
}

SourceFrame SourceFrame::of_year(double equinox) {
  return {equinox < 1984 ? System::fk4 : System::fk5, equinox};
}

std::string SourceFrame::name() const {
  switch (system_) {
    case System::galactic: return "galactic";
    case System::ecliptic:
      return equinox_ == 2000 ? "ecliptic" : fmt::format("ecliptic of {}", equinox_);
    case System::apparent: return "apparent";
    case System::fk4: return fmt::format("b{}", equinox_);
    case System::fk4_no_e: return fmt::format("b{} without E-terms", equinox_);
    case System::fk5: return fmt::format("j{}", equinox_);
    default: return "icrs";
  }
}

std::optional<SourceFrame> read_source_frame(std::string_view text) {
  std::string word;
  for (const char c : text) {
    if (c != ' ') word += c == ',' ? '.' : static_cast<char>(std::tolower(c & 0xFF));
  }
  constexpr std::pair<std::string_view, Frame> names[] = {
      {"icrs", Frame::icrs},         {"icrf", Frame::icrs},         {"fk5", Frame::icrs},
      {"galactic", Frame::galactic}, {"ecliptic", Frame::ecliptic}, {"fk4", Frame::b1950},
      {"apparent", Frame::apparent}, {"app", Frame::apparent},      {"jnow", Frame::apparent},
      {"date", Frame::apparent}};
  for (const auto& [name, frame] : names) {
    if (word == name) return frame;
  }
  const bool julian = word.starts_with('j'), besselian = word.starts_with('b');
  const char* const end = word.data() + word.size();
  double year = 0;
  const bool whole = std::from_chars(word.data() + (julian || besselian), end, year).ptr == end;
  if (!whole || !(year >= 1500 && year <= 2500)) return std::nullopt;
  if (!julian && !besselian) return SourceFrame::of_year(year);
  return SourceFrame(julian ? System::fk5 : System::fk4, year);
}

SourceFrame parse_source_frame(std::string_view text) {
  if (const auto frame = read_source_frame(text)) return *frame;
  fail(ErrorCode::bad_request,
       "'{}' is not a frame; use icrs (or j2000), galactic, ecliptic, apparent, or an equinox from "
       "1500 to 2500, such as b1950 or j1975",
       text);
}

SourceConverter::SourceConverter(SourceFrame frame, std::optional<JulianYear> date)
    : frame_(frame) {
  if (is_fk4(frame)) {
    last_step_ = FrameConverter(Frame::b1950);
    if (frame.equinox() != 1950) first_step_ = precession_to_b1950(frame.equinox());
  } else if (frame.equinox() != 2000) {
    first_step_ = rotation_to_icrs(frame);
  } else {
    for (const Frame plain : {Frame::galactic, Frame::ecliptic, Frame::apparent}) {
      if (frame == plain) last_step_ = FrameConverter(plain, date);
    }
  }
}

Vector SourceConverter::direction_in_icrs(Vector written, double year) const {
  if (first_step_) written = times(*first_step_, written);
  if (frame_.system() == System::fk4_no_e) written = normalized(written + fk4_e_terms);
  const Vector direction = last_step_.to_icrs(written);
  if (!is_fk4(frame_)) return direction;
  return direction + times(fk4_turning, written) * ((year - 1950) / 100);
}

Position SourceConverter::to_icrs(Position written, std::optional<JulianYear> epoch) const {
  if (frame_ == Frame::icrs) return written;
  return to_position(
      direction_in_icrs(to_vector(written), epoch ? epoch->value : frame_.equinox()));
}

// From where the star is a year later.
ProperMotion SourceConverter::to_icrs(Position written, ProperMotion motion) const {
  if (frame_ == Frame::icrs || !is_known(motion)) return motion;
  const double own_years = is_fk4(frame_) ? ERFA_DJY / ERFA_DTY : 1;
  const Vector later = to_vector(moved(written, motion, own_years));
  const PlanePoint step =
      TangentPlane(to_icrs(written)).project(direction_in_icrs(later, frame_.equinox() + 1));
  return {step.x / Angle::mas(1).radians(), step.y / Angle::mas(1).radians()};
}

Vector SourceConverter::roughly_from_icrs(Vector direction) const {
  const Vector v = last_step_.from_icrs(direction);
  if (!first_step_) return v;
  const Rows& rows = *first_step_;
  return rows[0] * v.x + rows[1] * v.y + rows[2] * v.z;
}

// What that leaves out is under an arcsecond, so one correction is enough.
Position SourceConverter::from_icrs(Position position) const {
  if (frame_ == Frame::icrs) return position;
  const Vector rough = roughly_from_icrs(to_vector(position));
  if (!is_fk4(frame_)) return to_position(rough);
  const Vector reached = normalized(direction_in_icrs(rough, frame_.equinox()));
  return to_position(rough * 2 - roughly_from_icrs(reached));
}

}  // namespace starcat
