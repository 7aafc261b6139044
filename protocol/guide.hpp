// The request for guide stars, and its answer.
#pragma once

#include "protocol/instrument.hpp"
#include "protocol/search.hpp"

namespace starcat::protocol {

// The values travel on the wire, so the list only grows.
// The last two are the first two, with the angle counted from the zenith's mean direction.
enum class Rotation : std::uint8_t { fixed, flip, free, parallactic, parallactic_flip };

// A bare circle or annulus on the sky, for those with no instrument.
struct GuideCircle {
  Angle radius;
  Angle inner = {};
};

// What an instrument's file holds, for the daemon to read. JSON is YAML too.
struct InstrumentText {
  std::string text;
  std::string origin = {};  // names it in messages
};

struct Guide {
  View view;  // with no epoch, that of the time
  Position center;
  // A string names an instrument in the config.
  std::variant<GuideCircle, std::string, Instrument, InstrumentText> field;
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
  std::optional<Site> site = {};           // if absent, the config's, with its air
  std::optional<Air> air = {};             // refracts the field
  std::optional<double> unix_time_s = {};  // when the exposure starts; now if absent
  double duration_s = 0;
  std::optional<Angle> near = {};  // a free rotation takes the smallest turn from this angle
  bool dithers_only = false;       // a star need not be in reach at the pointing itself
  std::vector<PatrolShape> keep_out = {};  // for every probe: x east and y north of the target
  bool outlines = false;       // gives the instrument and its outlines, as `explain` does
  bool survey_angles = false;  // gives the `survey`
};

struct Rejections {
  std::string probe;
  std::string reason;  // one word, such as too_faint or crowded; the list may grow
  std::uint64_t stars = 0;
};

struct ProbeReport {
  std::string name;
  bool required = true;
  std::string band;  // the column that its stars were ranked by, or several with commas
  bool band_is_estimate = false;
  // Whether its rejections cover every star in its field. If not, they are of the stars that were
  // passed over: those within its magnitude limits that rank before its last backup.
  bool counted_all = false;
  std::string problem;  // why it has no star, and the nearest remedy; empty if it has one
  // With `explain`, outlines on the focal plane: its camera's, and its arm's on its first star.
  std::vector<Offset> chip = {}, arm = {};
};

// A rotator's own angles, which are not wrapped, at the two ends of the exposure.
struct RotatorReadings {
  double start_deg = 0, end_deg = 0;
};

// From one position angle up to another. They are not wrapped, so the second is never the less.
struct AngleSpan {
  double from_deg = 0, to_deg = 0;
  std::optional<double> magnitude = {};  // of the faintest of the probes' first stars
};

// Each list ascends, and spans at most a turn.
struct AngleSurvey {
  // What the rotator can hold through the exposure. With no rotator, one span of no width.
  std::vector<AngleSpan> reachable;
  // Where every required probe has a star: a span for each best set. Shadows are left aside.
  std::vector<AngleSpan> served;
};

struct GuideStars {
  // The usual columns, then probe, rank, x_arcsec, y_arcsec and pa_deg; with a free rotation also
  // pa_from_deg and pa_to_deg, between which the star is usable; then those that the site and
  // the instrument add. In order of probe, then rank.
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
  // With a site: the start of the exposure, and the target and the Moon at that time.
  std::optional<double> unix_time_s = {};
  std::optional<Aspect> aspect = {};
  std::optional<Cone> moon = {};
  std::optional<RotatorReadings> rotator = {};  // with a mount
  std::optional<AngleSurvey> survey = {};       // with `survey_angles`
};

}  // namespace starcat::protocol
