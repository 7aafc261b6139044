// The frame in which a file writes its positions. Requests take only a Frame, but old catalogues
// are for any mean equinox.
#pragma once

#include <array>
#include <string>

#include "store/sky/frame.hpp"
#include "store/sky/motion.hpp"

namespace starcat {

class SourceFrame {
 public:
  enum class System : std::uint8_t { icrs, galactic, ecliptic, apparent, fk4, fk4_no_e, fk5 };

  SourceFrame(Frame frame = Frame::icrs);
  // The equinox is a Besselian year in FK4, and otherwise a Julian one. FK5 at J2000 is ICRS.
  SourceFrame(System system, double equinox);
  // FK4 before 1984 and FK5 since, as FITS has it.
  static SourceFrame of_year(double equinox);

  System system() const { return system_; }
  double equinox() const { return equinox_; }
  bool is_equatorial() const { return system_ != System::galactic && system_ != System::ecliptic; }
  bool is_mean_equinox() const { return system_ >= System::fk4; }
  std::string name() const;  // "icrs", "b1900", "j1975"...
  friend bool operator==(SourceFrame, SourceFrame) = default;

 private:
  System system_ = System::icrs;
  double equinox_ = 2000;
};

// A Frame's name, "FK4", "APP", or an equinox: "B1900", "J1975", "1950.0".
std::optional<SourceFrame> read_source_frame(std::string_view text);
// The same, but throws bad_request for any other text.
SourceFrame parse_source_frame(std::string_view text);

// Agrees with astropy to 5 mas: Newcomb's precession in FK4, and that of IAU 2006 otherwise.
// Immutable, and safe to use from many threads.
class SourceConverter {
 public:
  // Only `apparent` uses the date, which is now when absent.
  explicit SourceConverter(SourceFrame frame, std::optional<JulianYear> date = std::nullopt);

  // FK4 turns by half an arcsecond a century, so it matters when the star was there. Without an
  // epoch, that is at the equinox.
  Position to_icrs(Position written, std::optional<JulianYear> epoch = std::nullopt) const;
  // Of a star at `written`, whose motion is along this frame's axes.
  ProperMotion to_icrs(Position written, ProperMotion motion) const;
  // The reverse, at the equinox.
  Position from_icrs(Position position) const;

 private:
  Vector direction_in_icrs(Vector written, double year) const;
  // Leaves out FK4's turning, and always has its E-terms.
  Vector roughly_from_icrs(Vector direction) const;

  SourceFrame frame_;
  FrameConverter last_step_;
  std::optional<std::array<Vector, 3>> first_step_;  // the rows of a rotation
};

}  // namespace starcat
