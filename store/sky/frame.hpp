// The coordinate frames, and conversion between each of them and ICRS.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>

#include "store/sky/epoch.hpp"
#include "store/sky/position.hpp"

namespace starcat {

// The values travel on the wire, so the list only grows.
enum class Frame : std::uint8_t {
  icrs,
  galactic,
  ecliptic,  // mean ecliptic and equinox of J2000
  b1950,     // FK4 with its E-terms, equinox and epoch B1950
  apparent,  // geocentric, true equator and equinox of date: INDI's JNow
};

// Any letter case; "j2000" means icrs. Throws bad_request, listing the known frames.
Frame parse_frame(std::string_view name);
std::string_view frame_name(Frame frame);

// Converts between ICRS and one frame. Immutable, cheap to copy, and free to make for icrs, whose
// conversions return their argument bit for bit. The two directions are inverse to 1
// microarcsecond, and no frame stretches a distance by more than a thousandth plus
// `max_frame_distortion`.
class FrameConverter {
 public:
  FrameConverter() = default;
  // Only `apparent` uses the date, which is now when absent.
  explicit FrameConverter(Frame frame, std::optional<JulianYear> date = std::nullopt);

  Frame frame() const { return frame_; }
  Vector from_icrs(Vector direction) const;
  Vector to_icrs(Vector direction) const;
  Position from_icrs(Position position) const;
  Position to_icrs(Position position) const;

 private:
  struct Parameters;
  Frame frame_ = Frame::icrs;
  std::shared_ptr<const Parameters> parameters_;
};

// The part of aberration that is due to the eccentricity of the Earth's orbit, which FK4 keeps.
inline constexpr Vector fk4_e_terms = {-1.62557e-6, -0.31919e-6, -0.13843e-6};

// The Sun bends light that passes close to it, in the apparent frame alone.
inline constexpr Angle max_frame_distortion = Angle::arcsec(15);

}  // namespace starcat
