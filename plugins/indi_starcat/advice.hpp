// What the driver shows, worked out apart from INDI.
#pragma once

#include "plugins/kit/orientation.hpp"
#include "protocol/message.hpp"

namespace starcat::indi {

struct Choices {
  std::string catalog;
  std::string instrument;  // empty for a bare circle
  Angle radius;
  plugin::Orientation orientation;
};

// Figures are rounded to what is shown, so that advice compares equal while nothing moves.
struct Advice {
  struct Star {
    std::string id, probe;
    double ra_hours = 0, dec_deg = 0, mag = 0, x_arcsec = 0, y_arcsec = 0;
    friend bool operator==(const Star&, const Star&) = default;
  };
  struct Turn {
    double position_angle_deg = 0, rotator_deg = 0;
    friend bool operator==(const Turn&, const Turn&) = default;
  };
  enum class Outcome { waiting, found, problem };

  Outcome outcome = Outcome::waiting;
  std::string summary;
  double ra_hours = 0, dec_deg = 0, position_angle_deg = 0;  // of the field, ICRS
  std::vector<Star> stars = {};
  std::optional<Turn> best = {};  // of the rotator, if any angle gives every probe a star
  friend bool operator==(const Advice&, const Advice&) = default;
};

// Throws what the daemon refuses.
Advice advise(protocol::Responder& daemon, const starcat_pointing& pointing,
              const Choices& choices);

}  // namespace starcat::indi
