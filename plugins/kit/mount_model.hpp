// From what a mount and a rotator report, to where the instrument lies on the sky. The daemon's
// follower and the INDI driver both see a mount through this.
#pragma once

#include "plugins/include/starcat/plugin.h"
#include "protocol/event.hpp"
#include "protocol/status.hpp"

namespace starcat::plugin {

// What the user says of the telescope. It adds to what an instrument's `mount` says.
struct Calibration {
  Angle zero = {};         // the position angle with the rotator at 0 or absent, east of the pier
  bool reversed = false;   // the position angle falls as the rotator's reading rises
  bool pier_flip = false;  // the field is upside down west of the pier
  std::optional<protocol::MountType> type = {};  // overrules the device
};

// Why no guide stars can be chosen now.
struct Obstacle {
  std::string brief;  // for a narrow field of a panel
  std::string detail;
  bool passes = false;  // by itself, with nothing to mend
};

struct Aim {
  protocol::Pointing pointing = {};  // with no source; it has an angle unless there is an obstacle
  bool has_position = false;
  std::optional<Obstacle> obstacle = {};
  std::vector<std::string> notes = {};
  // With an angle: what gives it from the reading, calibration and flip included.
  protocol::Mounting mounting = {};
  double reading_deg = 0;
  std::optional<Site> own_site = {};       // the mount's, unless the daemon has the same
  std::optional<double> unix_time_s = {};  // if either has a site

  bool turns_with_time() const { return mounting.type == protocol::MountType::altaz; }
};

class MountModel {
 public:
  // Of `daemon`, only the site and air are used.
  MountModel(Calibration calibration, std::optional<protocol::Instrument> instrument,
             const protocol::Status& daemon);

  // Throws bad_request for a report that makes no sense.
  Aim aim(const starcat_pointing& reported, double unix_time_s) const;
  // Points the request at an aim that has an angle. With no instrument, its field is left alone.
  void direct(protocol::Guide& request, const Aim& aim) const;

  const Calibration& calibration() const { return calibration_; }
  void calibrate(const Calibration& calibration) { calibration_ = calibration; }

 private:
  const protocol::Mounting* described() const;
  bool is_altaz(const starcat_pointing& reported) const;
  std::optional<Site> own_site(const starcat_pointing& reported, Aim& aim) const;
  std::optional<Obstacle> obstacle(const starcat_pointing& reported, const Aim& aim) const;
  void add_angle(const starcat_pointing& reported, const Aspect& aspect, Aim& aim) const;

  Calibration calibration_;
  std::optional<protocol::Instrument> instrument_;
  std::optional<Site> site_;
  std::optional<Air> air_;
};

// The daemon's instrument of that name, if it has one.
std::optional<protocol::Instrument> find_instrument(const protocol::Status& daemon,
                                                    std::string_view name);

// In [0, 360).
double within_turn(double degrees);

}  // namespace starcat::plugin
