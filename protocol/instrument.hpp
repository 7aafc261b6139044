// An instrument's guide probes, in arcseconds on the focal plane. At position angle 0, +x is east
// and +y north.
#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "protocol/telescope/mounting.hpp"
#include "protocol/telescope/optics.hpp"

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

// Two links: the first turns about the pivot, and the second ends in a square mirror on the star.
struct Arm {
  Offset pivot;
  double first_link_arcsec = 0, second_link_arcsec = 0;
  // The second link leaves the star at a lesser bearing than the pivot's, and not a greater.
  bool elbow_is_negative = false;
  double mirror_arcsec = 0;
  // Behind the mirror the link is this wide, and widens to the mirror's width over the taper.
  double neck_arcsec = 15, taper_arcsec = 180;
};

struct Probe {
  std::string name;
  std::vector<PatrolShape> field;
  std::vector<PatrolShape> exclude = {};
  bool mirror_x = false, mirror_y = false;  // x becomes -x; y becomes -y
  std::optional<double> brightest = {}, faintest = {};
  std::string band = {};  // or "a,b,c": the first of these that a star has
  Isolation isolation = {};
  bool required = true;
  std::optional<Camera> camera = {};  // its chip is the field, or bounds it if there is one
  double margin_arcsec = 0;           // kept from every edge
  std::vector<double> classes = {};   // the faint end of each brightness class, ascending
  std::optional<Arm> arm = {};
  std::vector<PatrolShape> keep_out = {};  // fixed on the sky: x east and y north of the target
};

// At least `any` of the probes must have a star. None of them is required by itself.
struct ProbeGroup {
  std::uint32_t any = 1;
  std::vector<std::string> probes;
};

struct Instrument {
  std::string name;
  std::vector<Probe> probes;
  double min_separation_arcsec = 0;                   // between the stars of different probes
  double rotator_from_deg = 0, rotator_to_deg = 360;  // the position angles that it can reach
  std::optional<Mounting> mount = {};
  std::optional<Optics> optics = {};      // which a camera needs
  std::vector<PatrolShape> science = {};  // what an arm should not shade
  std::vector<ProbeGroup> groups = {};
};

// The limits of an instrument.
inline constexpr std::size_t max_probes = 16;
inline constexpr std::size_t max_shapes = 16;            // in each list
inline constexpr std::size_t max_patrol_vertices = 128;  // in all the polygons of one probe
inline constexpr std::size_t max_glare_rules = 8;
inline constexpr std::size_t max_classes = 8;
inline constexpr std::size_t max_name_bytes = 64;
inline constexpr double max_offset_arcsec = 100'000;  // any coordinate or size
inline constexpr double max_isolation_arcsec = 3600;

// Each throws bad_request, saying what to change. The larger checks include the smaller.
void check(Offset offset);
void check(const PatrolShape& shape);
void check(const std::vector<PatrolShape>& shapes);
void check(const Isolation& isolation);
void check(const Arm& arm);
void check(const Probe& probe);
void check(const Instrument& instrument);

// How far it is from one angle up to another, 0 to 360: from 350 to 10 is 20.
double sweep_deg(double from_deg, double to_deg);

// In order round the box.
std::vector<Offset> corners(const PatrolBox& box);

}  // namespace starcat::protocol
