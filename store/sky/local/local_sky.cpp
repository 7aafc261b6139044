#include "store/sky/local/local_sky.hpp"

#include <erfam.h>

#include <tuple>

#include "store/sky/local/time.hpp"

namespace starcat {
namespace {

constexpr double earth_radians_per_s = ERFA_D2PI * 1.00273781191135448 / ERFA_DAYSEC;
constexpr double moon_radius_au = 1'737'400 / ERFA_DAU;

// ERFA has no const, but changes nothing that it is given to read.
eraASTROM* lent(const eraASTROM& astrom) { return const_cast<eraASTROM*>(&astrom); }

// Right ascension and declination of date, in radians.
std::pair<double, double> to_cirs(Position icrs, const eraASTROM& astrom) {
  double ra = 0, dec = 0;
  eraAtciqz(icrs.lon_deg * ERFA_DD2R, icrs.lat_deg * ERFA_DD2R, lent(astrom), &ra, &dec);
  return {ra, dec};
}

}  // namespace

LocalSky::LocalSky(Position target, double unix_time_s, std::optional<Site> site,
                   std::optional<Air> air)
    : site_(site),
      has_air_(site && air),
      tt_days_((epoch_at(unix_time_s).value - 2000) * ERFA_DJY),
      rotation_(eraEra00(2'440'587.5, unix_time_s / ERFA_DAYSEC)),
      ephemeris_(ephemeris_near(tt_days_)) {
  auto& earth = ephemeris_.earth;
  const double pole_x = ephemeris_.pole_x, pole_y = ephemeris_.pole_y;
  const double cio_locator = -pole_x * pole_y / 2;
  if (site) {
    double refraction_a = 0, refraction_b = 0;
    if (air) {
      eraRefco(air->pressure_hpa, air->temperature_c, air->humidity, air->wavelength_um,
               &refraction_a, &refraction_b);
    }
    eraApco(ERFA_DJ00, tt_days_, earth, earth[0], pole_x, pole_y, cio_locator, rotation_,
            site->longitude_deg * ERFA_DD2R, site->latitude_deg * ERFA_DD2R, site->height_m, 0, 0,
            0, refraction_a, refraction_b, &astrom_);
  } else {
    eraApci(ERFA_DJ00, tt_days_, earth, earth[0], pole_x, pole_y, cio_locator, &astrom_);
  }
  std::tie(ra_, dec_) = to_cirs(target, astrom_);
  const auto [ra, dec] = to_cirs(to_position(TangentPlane(target).direction({0, 1e-6})), astrom_);
  north_deg_ = -eraPas(ra_, dec_, ra, dec) * ERFA_DR2D;
  if (!has_air_) return;
  const double zenith_deg = parallactic_deg(astrom_.eral - ra_) + north_deg_;
  observed_plane_.emplace(horizontal(ra_, dec_), Angle::degrees(-zenith_deg));
}

LocalSky::Observed LocalSky::observe(double ra, double dec, double seconds) const {
  Observed seen;
  double seen_ra = 0;
  eraAtioq(ra - earth_radians_per_s * seconds, dec, lent(astrom_), &seen.azimuth,
           &seen.zenith_distance, &seen.hour_angle, &seen.declination, &seen_ra);
  return seen;
}

// The angle passes through 180 degrees at a transit on the pole's side of the zenith, or of the
// nadir. Counting those keeps it smooth however near the zenith the target goes.
double LocalSky::parallactic_deg(double hour_angle) const {
  const double latitude = site_.value().latitude_deg * ERFA_DD2R;
  const double lower_transits = std::floor(hour_angle / ERFA_D2PI + 0.5);
  const double reduced = hour_angle - lower_transits * ERFA_D2PI;
  const double upper_transits = lower_transits - (reduced < 0 ? 1 : 0);
  const double turns =
      (dec_ < -latitude ? lower_transits : 0) - (dec_ > latitude ? upper_transits : 0);
  return eraHd2pa(reduced, dec_, latitude) * ERFA_DR2D + 360 * turns;
}

Aspect LocalSky::aspect(double seconds) const {
  if (!site_) return {.north_deg = north_deg_};
  const double latitude = site_->latitude_deg * ERFA_DD2R;
  const double hour_angle = astrom_.eral + earth_radians_per_s * seconds - ra_;
  const double parallactic = parallactic_deg(hour_angle);
  if (!has_air_) {
    double azimuth = 0, elevation = 0;
    eraHd2ae(hour_angle, dec_, latitude, &azimuth, &elevation);
    return {elevation * ERFA_DR2D, azimuth * ERFA_DR2D, parallactic, north_deg_};
  }
  // Air lifts the target towards the zenith, whose direction stays, while the pole's does not.
  const Observed seen = observe(ra_, dec_, seconds);
  const double change = std::remainder(
      eraHd2pa(seen.hour_angle, seen.declination, latitude) * ERFA_DR2D - parallactic, 360);
  return {90 - seen.zenith_distance * ERFA_DR2D, seen.azimuth * ERFA_DR2D, parallactic + change,
          north_deg_ - change};
}

// Azimuth is negated, since it runs the other way round from right ascension.
Position LocalSky::horizontal(double ra, double dec) const {
  const Observed seen = observe(ra, dec, 0);
  return {-seen.azimuth * ERFA_DR2D, 90 - seen.zenith_distance * ERFA_DR2D};
}

PlanePoint LocalSky::as_observed(Vector direction) const {
  const auto [ra, dec] = to_cirs(to_position(direction), astrom_);
  return observed_plane_.value().project(to_vector(horizontal(ra, dec)));
}

Cone LocalSky::moon(double seconds) const {
  double of_date[2][3] = {}, observer[3];
  if (site_) {
    eraPvtob(site_->longitude_deg * ERFA_DD2R, site_->latitude_deg * ERFA_DD2R, site_->height_m, 0,
             0, 0, rotation_ + earth_radians_per_s * seconds, of_date);
  }
  eraTrxp(lent(astrom_)->bpn, of_date[0], observer);
  const Vector toward =
      moon_position(tt_days_ + seconds / ERFA_DAYSEC) - from_array(observer) * (1 / ERFA_DAU);
  // The Moon travels with us, so it lacks the stars' aberration.
  return {to_position(normalized(toward) - from_array(astrom_.v)),
          Angle::radians(std::asin(moon_radius_au / length(toward)))};
}

double LocalSky::moon_phase(const Cone& moon) const {
  return (1 + dot(to_vector(moon.center), normalized(from_array(ephemeris_.earth[0])))) / 2;
}

}  // namespace starcat
