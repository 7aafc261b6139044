// The request for guide stars, and its answer.
#pragma once

#include "protocol/instrument.hpp"
#include "protocol/search.hpp"

namespace starcat::protocol {

// The values travel on the wire, so the list only grows.
enum class Rotation : std::uint8_t { fixed, flip, free };

// A bare circle or annulus on the sky, for those with no instrument.
struct GuideCircle {
  Angle radius;
  Angle inner = {};
};

struct Guide {
  View view;  // with no epoch, now
  Position center;
  std::variant<GuideCircle, std::string, Instrument> field;  // a string names one in the config
  Filter filter = {};  // its limits and band, where given, replace each probe's
  std::optional<Angle> isolation_radius = {};  // these too
  std::optional<double> isolation_delta_mag = {};
  double extinction_mag = 0;  // moves both magnitude limits this much brighter
  bool any_quality = false;
  std::vector<std::string> exclude_ids = {};
  Rotation rotation = Rotation::fixed;
  Angle position_angle = {};         // from ICRS north, whatever the frame
  std::vector<Offset> dithers = {};  // of the pointing, along the instrument's axes
  Offset drift = {};                 // of a moving target over the exposure: x east, y north
  std::uint32_t limit = 3;           // stars for each probe
  bool explain = false;
  Columns columns = {};
};

struct Rejections {
  std::string probe;
  std::string reason;  // one word, such as too_faint or crowded; the list may grow
  std::uint64_t stars = 0;
};

struct ProbeReport {
  std::string name;
  bool required = true;
  std::string band;  // the column that its stars were ranked by
  bool band_is_estimate = false;
  // Whether its rejections cover every star in its field. If not, they are of the stars that were
  // passed over: those within its magnitude limits and brighter than its last backup.
  bool counted_all = false;
  std::string problem;  // why it has no star, and the nearest remedy; empty if it has one
};

struct GuideStars {
  // The usual columns, then probe, rank, x_arcsec, y_arcsec and pa_deg; with a free rotation also
  // pa_from_deg and pa_to_deg, between which the star is usable. In order of probe, then rank.
  Stars stars;
  Position center;  // ICRS
  Angle position_angle;
  // Empty if every required probe has a star. Else the cause, and the nearest remedy.
  std::string problem;
  std::vector<ProbeReport> probes;  // all of them, in the instrument's order
  std::vector<Rejections> rejections;
  // With `explain`: the rejected stars (the usual columns, then probe, x_arcsec, y_arcsec, reason
  // and detail), and the instrument as it was used.
  Table rejected;
  std::optional<Instrument> instrument;
};

}  // namespace starcat::protocol
