#include "config/instrument_file.hpp"

#include "config/yaml.hpp"
#include "store/error.hpp"

namespace starcat {
namespace {

using protocol::Offset;
using protocol::PatrolShape;

// The protocol knows what is wrong with a value, and the node knows where it was written.
template <typename Value>
void check_at(const YamlNode& node, const Value& value) {
  try {
    protocol::check(value);
  } catch (const Error& error) {
    node.refuse(error.what());
  }
}

double number_or(const YamlNode& map, std::string_view key, double fallback) {
  const YamlNode* node = map.find(key);
  return node != nullptr ? node->number() : fallback;
}

std::span<const YamlNode> items_of(const YamlNode& map, std::string_view key) {
  const YamlNode* node = map.find(key);
  return node != nullptr ? node->items() : std::span<const YamlNode>();
}

Offset read_offset(const YamlNode& node) {
  if (!node.is_list() || node.items().size() != 2) {
    node.refuse("write a point as [x, y], in arcseconds");
  }
  const Offset offset{node.items()[0].number(), node.items()[1].number()};
  check_at(node, offset);
  return offset;
}

Offset read_center(const YamlNode& shape) {
  const YamlNode* center = shape.find("center");
  return center != nullptr ? read_offset(*center) : Offset();
}

PatrolShape read_circle(const YamlNode& node) {
  node.allow_keys({"center", "radius"});
  return protocol::PatrolArc{read_center(node), node.at("radius").number()};
}

PatrolShape read_annulus(const YamlNode& node) {
  node.allow_keys({"center", "inner", "outer"});
  return protocol::PatrolArc{read_center(node), node.at("outer").number(),
                             node.at("inner").number()};
}

PatrolShape read_sector(const YamlNode& node) {
  node.allow_keys({"center", "inner", "outer", "from", "to"});
  return protocol::PatrolArc{read_center(node), node.at("outer").number(),
                             number_or(node, "inner", 0), node.at("from").number(),
                             node.at("to").number()};
}

PatrolShape read_box(const YamlNode& node) {
  node.allow_keys({"center", "width", "height", "angle"});
  return protocol::PatrolBox{read_center(node), node.at("width").number(),
                             node.at("height").number(), number_or(node, "angle", 0)};
}

PatrolShape read_polygon(const YamlNode& node) {
  if (!node.is_list()) node.refuse("write a polygon as a list of points: [[x, y], [x, y], [x, y]]");
  protocol::PatrolPolygon polygon;
  for (const YamlNode& vertex : node.items()) polygon.vertices.push_back(read_offset(vertex));
  return polygon;
}

PatrolShape read_shape(const YamlNode& item) {
  if (!item.is_map() || item.entries().size() != 1) {
    item.refuse("write each shape as a list item of its own, such as `- circle: {radius: 300}`");
  }
  item.allow_keys({"circle", "annulus", "sector", "box", "polygon"});
  const YamlNode& node = item.entries().front();
  const auto read = node.key() == "circle"    ? read_circle
                    : node.key() == "annulus" ? read_annulus
                    : node.key() == "sector"  ? read_sector
                    : node.key() == "box"     ? read_box
                                              : read_polygon;
  PatrolShape shape = read(node);
  check_at(node, shape);
  return shape;
}

protocol::Isolation read_isolation(const YamlNode& node) {
  node.allow_keys({"radius", "delta_mag", "glare"});
  protocol::Isolation isolation;
  isolation.radius_arcsec = node.at("radius").number();
  isolation.delta_mag = number_or(node, "delta_mag", isolation.delta_mag);
  for (const YamlNode& rule : items_of(node, "glare")) {
    rule.allow_keys({"brighter_than", "radius"});
    isolation.glare.push_back({rule.at("brighter_than").number(), rule.at("radius").number()});
    check_at(rule, protocol::Isolation{.glare = {isolation.glare.back()}});
  }
  check_at(node, isolation);
  return isolation;
}

void read_magnitude(const YamlNode& node, protocol::Probe& probe) {
  node.allow_keys({"bright", "faint", "band"});
  if (const YamlNode* bright = node.find("bright")) probe.brightest = bright->number();
  if (const YamlNode* faint = node.find("faint")) probe.faintest = faint->number();
  if (const YamlNode* band = node.find("band")) probe.band = band->text();
}

protocol::Probe read_probe(const YamlNode& node) {
  node.allow_keys({"name", "required", "field", "exclude", "mirror", "magnitude", "isolation"});
  protocol::Probe probe{.name = node.at("name").text()};
  for (const YamlNode& item : node.at("field").items()) probe.field.push_back(read_shape(item));
  for (const YamlNode& item : items_of(node, "exclude")) probe.exclude.push_back(read_shape(item));
  check_at(node, probe);
  if (const YamlNode* magnitude = node.find("magnitude")) {
    read_magnitude(*magnitude, probe);
    check_at(*magnitude, probe);
  }
  if (const YamlNode* isolation = node.find("isolation")) {
    probe.isolation = read_isolation(*isolation);
  }
  if (const YamlNode* required = node.find("required")) probe.required = required->boolean();
  if (const YamlNode* mirror = node.find("mirror")) {
    mirror->choice({"x", "y", "xy"});
    probe.mirror_x = mirror->text().starts_with('x');
    probe.mirror_y = mirror->text().ends_with('y');
  }
  return probe;
}

// It is checked after each addition, so that a fault is laid at the line that brought it.
protocol::Instrument read_instrument(const YamlNode& root) {
  root.allow_keys({"name", "probes", "min_separation", "rotator"});
  protocol::Instrument instrument;
  for (const YamlNode& probe : root.at("probes").items()) {
    instrument.probes.push_back(read_probe(probe));
    check_at(probe, instrument);
  }
  check_at(root.at("probes"), instrument);
  instrument.name = root.at("name").text();
  check_at(root.at("name"), instrument);
  if (const YamlNode* separation = root.find("min_separation")) {
    instrument.min_separation_arcsec = separation->number();
    check_at(*separation, instrument);
  }
  if (const YamlNode* rotator = root.find("rotator")) {
    rotator->allow_keys({"from", "to"});
    instrument.rotator_from_deg = rotator->at("from").number();
    instrument.rotator_to_deg = rotator->at("to").number();
    check_at(*rotator, instrument);
  }
  return instrument;
}

}  // namespace

protocol::Instrument load_instrument(const std::filesystem::path& path) {
  return read_instrument(load_yaml(path));
}

protocol::Instrument parse_instrument(std::string_view text, const std::filesystem::path& path) {
  return read_instrument(parse_yaml(text, path));
}

}  // namespace starcat
