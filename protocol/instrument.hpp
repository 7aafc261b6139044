// An instrument's guide probes, in arcseconds on the focal plane. At position angle 0, +x is east
// and +y north.
#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace starcat::protocol {

struct Offset {
  double x_arcsec = 0, y_arcsec = 0;
};

// A circle, an annulus, or a sector of either, running from +y towards +x.
struct PatrolArc {
  Offset center;
  double radius_arcsec = 0, inner_arcsec = 0;
  double from_deg = 0, to_deg = 360;
};

struct PatrolBox {
  Offset center;
  double width_arcsec = 0, height_arcsec = 0;
  double angle_deg = 0;
};

struct PatrolPolygon {
  std::vector<Offset> vertices;
};

using PatrolShape = std::variant<PatrolArc, PatrolBox, PatrolPolygon>;

// A neighbour brighter than `brighter_than` spoils stars out to this wider radius.
struct Glare {
  double brighter_than = 0;
  double radius_arcsec = 0;
};

// A neighbour within the radius spoils a star, unless it is over `delta_mag` fainter.
struct Isolation {
  double radius_arcsec = 0;
  double delta_mag = 3;
  std::vector<Glare> glare = {};
};

struct Probe {
  std::string name;
  std::vector<PatrolShape> field;
  std::vector<PatrolShape> exclude = {};
  bool mirror_x = false, mirror_y = false;  // x becomes -x; y becomes -y
  std::optional<double> brightest = {}, faintest = {};
  std::string band = {};
  Isolation isolation = {};
  bool required = true;
};

struct Instrument {
  std::string name;
  std::vector<Probe> probes;
  double min_separation_arcsec = 0;                   // between the stars of different probes
  double rotator_from_deg = 0, rotator_to_deg = 360;  // the position angles that it can reach
};

}  // namespace starcat::protocol
