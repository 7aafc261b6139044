#include "daemon/guide/observing/sky_notes.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "store/sky/local/time.hpp"

namespace starcat::guide {
namespace {

// How far beyond the probes' reach each is worth a word.
constexpr Angle moon_nearby = Angle::degrees(15), sun_nearby = Angle::degrees(15);
constexpr Angle planet_nearby = Angle::degrees(1);

std::string distance_in_words(Angle distance) {
  return distance < Angle::degrees(1) ? fmt::format("{:.0f} arcmin", distance.arcmin())
                                      : fmt::format("{:.1f}°", distance.degrees());
}

void note_horizon(const Exposure& exposure, std::vector<std::string>& notes) {
  const auto& moments = exposure.moments();
  const auto down = std::ranges::find_if(
      moments, [](const Exposure::Moment& moment) { return moment.aspect.elevation_deg <= 0; });
  if (down == moments.end()) return;
  const std::string time =
      format_time(exposure.unix_time_s() + down->fraction * exposure.duration_s());
  if (down == moments.begin()) {
    notes.push_back(fmt::format("the target is below the horizon, at elevation {:.1f}°, at {}",
                                down->aspect.elevation_deg, time));
  } else {
    notes.push_back(
        fmt::format("the target sets during the exposure, and is below the horizon by {}", time));
  }
}

}  // namespace

std::vector<std::string> sky_notes(const Exposure& exposure, const MoonPath& moon, Vector target,
                                   Angle reach) {
  std::vector<std::string> notes;
  const std::optional<LocalSky>& sky = exposure.sky();
  const std::optional<Cone>& disc = moon.disc();
  if (!sky || !disc) return notes;
  if (exposure.has_site()) note_horizon(exposure, notes);

  const Angle to_moon = separation(target, to_vector(disc->center));
  if (to_moon < reach + moon_nearby) {
    notes.push_back(fmt::format(
        "the Moon, {:.0f}% lit, is {} from the target{}", 100 * sky->moon_phase(*disc),
        distance_in_words(to_moon),
        !exposure.has_site() ? ", give or take a degree; give a site to reject the stars it hides"
        : to_moon < disc->radius ? ", and hides it"
                                 : ""));
  }
  Angle nearby = sun_nearby;
  for (const auto& [name, direction] : sky->bright_bodies()) {
    if (length(direction - target) < chord(reach + nearby)) {
      notes.push_back(fmt::format("{} is {} from the target", name,
                                  distance_in_words(separation(target, direction))));
    }
    nearby = planet_nearby;
  }
  return notes;
}

}  // namespace starcat::guide
