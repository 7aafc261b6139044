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
  double angle_deg = 0;  // turns the height from +y towards +x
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

// The limits of an instrument.
inline constexpr std::size_t max_probes = 16;
inline constexpr std::size_t max_shapes = 16;  // in a field, and again among its exclusions
inline constexpr std::size_t max_patrol_vertices = 128;  // in all the polygons of one probe
inline constexpr std::size_t max_glare_rules = 8;
inline constexpr std::size_t max_name_bytes = 64;
inline constexpr double max_offset_arcsec = 100'000;  // any coordinate or size
inline constexpr double max_isolation_arcsec = 3600;

// Each throws bad_request, saying what to change. The larger checks include the smaller.
void check(Offset offset);
void check(const PatrolShape& shape);
void check(const Isolation& isolation);
void check(const Probe& probe);
void check(const Instrument& instrument);

// How far it is from one angle up to another, 0 to 360: from 350 to 10 is 20.
double sweep_deg(double from_deg, double to_deg);

// In order round the box.
std::vector<Offset> corners(const PatrolBox& box);

}  // namespace starcat::protocol
