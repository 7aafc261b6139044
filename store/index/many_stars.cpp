// Plain loops, which the compiler turns into vector code for each of Highway's targets. The few
// stars that a series does not suit are marked with NaN, and done again one by one.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "store/index/many_stars.cpp"
#include "store/index/many_stars.hpp"

#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "store/sky/motion.hpp"
#include "store/sky/series.hpp"

HWY_BEFORE_NAMESPACE();
namespace starcat::HWY_NAMESPACE {

using In = const double* HWY_RESTRICT;
using Out = double* HWY_RESTRICT;

void to_vectors(In lon_deg, In lat_deg, std::size_t count, Out x, Out y, Out z) {
  for (std::size_t i = 0; i < count; ++i) {
    const Vector direction = series::to_vector(lon_deg[i], lat_deg[i]);
    x[i] = direction.x;
    y[i] = direction.y;
    z[i] = direction.z;
  }
}

// Two loops, since the processor can then work on more stars at once.
void short_arcs(In lon_deg, In lat_deg, std::size_t count, Vector center, Out degrees) {
  for (std::size_t i = 0; i < count; ++i) {
    degrees[i] = length(center - series::to_vector(lon_deg[i], lat_deg[i]));
  }
  for (std::size_t i = 0; i < count; ++i) {
    const double arc = Angle::radians(series::short_arc(degrees[i])).degrees();
    degrees[i] = degrees[i] > series::longest_chord ? NAN : arc;
  }
}

void nudge(In lon_deg, In lat_deg, std::size_t count, In pm_ra, In pm_dec, double years,
           Out later_lon_deg, Out later_lat_deg) {
  for (std::size_t i = 0; i < count; ++i) {
    const PlanePoint step = step_in(years, {pm_ra[i], pm_dec[i]});
    const Position later = series::nudged(lon_deg[i], lat_deg[i], step.x, step.y);
    const bool moves = step.x * step.x + step.y * step.y > 0;
    later_lon_deg[i] = moves ? later.lon_deg : lon_deg[i];
    later_lat_deg[i] = moves ? later.lat_deg : lat_deg[i];
  }
}

}  // namespace starcat::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace starcat {

HWY_EXPORT(to_vectors);
HWY_EXPORT(short_arcs);
HWY_EXPORT(nudge);

void to_vectors(Positions positions, double* x, double* y, double* z) {
  const auto [lon_deg, lat_deg, count] = positions;
  HWY_DYNAMIC_DISPATCH(to_vectors)(lon_deg, lat_deg, count, x, y, z);
}

void separations(Positions positions, Vector center, double* degrees) {
  const auto [lon_deg, lat_deg, count] = positions;
  HWY_DYNAMIC_DISPATCH(short_arcs)(lon_deg, lat_deg, count, center, degrees);
  for (std::size_t i = 0; i < count; ++i) {
    if (!std::isnan(degrees[i])) continue;
    degrees[i] = separation(center, to_vector({lon_deg[i], lat_deg[i]})).degrees();
  }
}

void move_stars(Positions positions, const double* pm_ra_cosdec_mas_yr, const double* pm_dec_mas_yr,
                double years, Positions later) {
  const auto [lon_deg, lat_deg, count] = positions;
  HWY_DYNAMIC_DISPATCH(nudge)
  (lon_deg, lat_deg, count, pm_ra_cosdec_mas_yr, pm_dec_mas_yr, years, later.lon_deg,
   later.lat_deg);
  for (std::size_t i = 0; i < count; ++i) {
    if (!std::isnan(later.lat_deg[i])) continue;
    const Position there =
        moved({lon_deg[i], lat_deg[i]}, {pm_ra_cosdec_mas_yr[i], pm_dec_mas_yr[i]}, years);
    later.lon_deg[i] = there.lon_deg;
    later.lat_deg[i] = there.lat_deg;
  }
}

}  // namespace starcat
#endif
