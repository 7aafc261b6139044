#pragma once

#include <compare>
#include <numbers>

namespace starcat {

inline constexpr double radians_per_degree = std::numbers::pi / 180;

// An angle that knows its unit. It is held in degrees, so that degrees round-trip exactly.
class Angle {
 public:
  constexpr Angle() = default;
  static constexpr Angle degrees(double value) { return Angle(value); }
  static constexpr Angle arcmin(double value) { return Angle(value / 60); }
  static constexpr Angle arcsec(double value) { return Angle(value / 3600); }
  static constexpr Angle mas(double value) { return Angle(value / 3.6e6); }
  static constexpr Angle radians(double value) { return Angle(value / radians_per_degree); }

  constexpr double degrees() const { return degrees_; }
  constexpr double arcmin() const { return degrees_ * 60; }
  constexpr double arcsec() const { return degrees_ * 3600; }
  constexpr double radians() const { return degrees_ * radians_per_degree; }

  friend constexpr auto operator<=>(Angle, Angle) = default;
  friend constexpr Angle operator+(Angle a, Angle b) { return Angle(a.degrees_ + b.degrees_); }
  friend constexpr Angle operator-(Angle a, Angle b) { return Angle(a.degrees_ - b.degrees_); }
  friend constexpr Angle operator*(Angle a, double factor) { return Angle(a.degrees_ * factor); }

 private:
  explicit constexpr Angle(double degrees) : degrees_(degrees) {}
  double degrees_ = 0;
};

inline constexpr Angle half_turn = Angle::degrees(180);

}  // namespace starcat
