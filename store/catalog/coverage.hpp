// Which stars of its survey a catalogue leaves out, so that their absence is not taken for empty
// sky.
#pragma once

#include <optional>
#include <string>
#include <utility>

#include "store/sky/angle.hpp"

namespace starcat {

// Every limit is inclusive. With either limit of magnitude, a star that has none is left out.
struct Coverage {
  std::optional<double> brightest = {}, faintest = {};  // in `mag`
  double south_deg = -90, north_deg = 90;
  // How crowded fields were thinned, if they were: "at most 500 stars a square degree".
  std::string thinning = {};

  bool is_whole_sky() const { return south_deg <= -90 && north_deg >= 90; }
  bool is_cut() const { return brightest || faintest || !is_whole_sky(); }
  // Whether all that is within `radius` of a point at that declination is covered.
  bool holds(double dec_deg, Angle radius = {}) const;
  // Whether any of a band, from its south to its north, is.
  bool meets(std::pair<double, double> band_deg) const {
    return band_deg.second >= south_deg && band_deg.first <= north_deg;
  }
  friend bool operator==(const Coverage&, const Coverage&) = default;
};

// What is left by both.
Coverage intersection(const Coverage& one, const Coverage& other);

// "magnitudes to 16, declinations from -30 to 90". Empty if nothing is left out.
std::string to_string(const Coverage& coverage);

// The sentences for an answer that reaches past a limit.
std::string sky_limit_note(std::string_view catalog, const Coverage& coverage);
// Empty unless a limit that was asked for lies beyond the catalogue's.
std::string magnitude_limit_note(std::string_view catalog, const Coverage& coverage,
                                 std::optional<double> brightest, std::optional<double> faintest);

}  // namespace starcat
