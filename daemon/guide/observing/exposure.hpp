// Where and when a target is observed, and how the sky turns meanwhile.
#pragma once

#include <vector>

#include "config/observatory.hpp"
#include "protocol/guide.hpp"
#include "store/sky/local/local_sky.hpp"

namespace starcat::guide {

class Exposure {
 public:
  struct Moment {
    double fraction = 0;  // of the exposure
    Aspect aspect;
  };

  // `center` is ICRS. Throws bad_request for a site, air or duration that cannot be, and for a
  // mount or an option that needs a site when there is none.
  Exposure(const protocol::Guide& request, const protocol::Instrument& instrument,
           const Observatory& observatory, Position center, double unix_time_s);

  double unix_time_s() const { return unix_time_s_; }
  double duration_s() const { return duration_s_; }
  bool has_site() const { return has_site_; }
  // Absent unless there is a site, a time or a mount.
  const std::optional<LocalSky>& sky() const { return sky_; }

  // With a sky: from the start to the end, at most a minute apart, and closer where the field
  // turns fast. There is only the start if it takes no time, or if there is no site.
  const std::vector<Moment>& moments() const { return moments_; }
  const Aspect& start() const { return moments_.front().aspect; }
  double mean_zenith_deg() const;

  // Whether stars are placed where the air makes them appear.
  bool refracts() const { return stretch_ > 0; }
  // No star is further from where it appears than this share of its distance from the target.
  double stretch() const { return stretch_; }

 private:
  void add_moments(double to, const Aspect& last, double finest_turn_deg);

  double unix_time_s_, duration_s_;
  bool has_site_ = false;
  double stretch_ = 0;
  std::optional<LocalSky> sky_;
  std::vector<Moment> moments_;
};

}  // namespace starcat::guide
