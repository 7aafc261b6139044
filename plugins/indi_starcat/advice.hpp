// What the driver shows of one field, worked out apart from INDI.
#pragma once

#include "plugins/kit/mount_model.hpp"
#include "protocol/message.hpp"

namespace starcat::indi {

// Figures are rounded to what is shown, so that advice compares equal while nothing moves.
struct Advice {
  static constexpr double no_magnitude = 99;  // INDI has no null

  struct Star {
    std::string id, probe;
    double ra_hours = 0, dec_deg = 0, mag = no_magnitude, x_arcsec = 0, y_arcsec = 0;
    double x_pixel = 0, y_pixel = 0;  // from 1; 0 with no camera
    friend bool operator==(const Star&, const Star&) = default;
  };
  // Of the rotator, to where every probe has a star.
  struct Turn {
    double position_angle_deg = 0, rotator_deg = 0;
    double change_deg = 0;            // of the rotator's reading
    double from_deg = 0, to_deg = 0;  // the position angles that keep these stars
    Star star = {};                   // the faintest of them
    friend bool operator==(const Turn&, const Turn&) = default;
  };
  struct FocusStar {
    Star star = {};
    double distance_deg = 0;
    friend bool operator==(const FocusStar&, const FocusStar&) = default;
  };
  enum class Outcome { idle, waiting, found, problem };

  Outcome outcome = Outcome::idle;
  std::string summary = {};
  std::string detail = {};  // the whole of a problem, and the notes
  double ra_hours = 0, dec_deg = 0, position_angle_deg = 0;  // of the field, ICRS
  std::vector<Star> stars = {};
  std::optional<Turn> best = {}, nearest = {};
  std::optional<FocusStar> focus = {};
  friend bool operator==(const Advice&, const Advice&) = default;
};

Advice withheld(const plugin::Obstacle& obstacle);

struct Choices {
  std::string catalog;
  Angle radius;  // of the field, if there is no instrument
  double focus_faintest = 0;
  std::optional<double> rotator_span_deg = {};
};

// Throws what the daemon refuses.
Advice advise(protocol::Responder& daemon, const plugin::MountModel& model,
              const starcat_pointing& pointing, const Choices& choices);

}  // namespace starcat::indi
