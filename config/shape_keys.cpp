#include "config/instrument_keys.hpp"

namespace starcat {
namespace {

using protocol::Offset;
using protocol::PatrolShape;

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
                             node.number_or("inner", 0), node.at("from").number(),
                             node.at("to").number()};
}

PatrolShape read_box(const YamlNode& node) {
  node.allow_keys({"center", "width", "height", "angle"});
  return protocol::PatrolBox{read_center(node), node.at("width").number(),
                             node.at("height").number(), node.number_or("angle", 0)};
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

}  // namespace

std::array<double, 2> read_pair(const YamlNode& node, std::string_view form) {
  if (!node.is_list() || node.items().size() != 2) node.refuse(fmt::format("write {}", form));
  return {node.items()[0].number(), node.items()[1].number()};
}

Offset read_offset(const YamlNode& node) {
  const auto [x, y] = read_pair(node, "a point as [x, y], in arcseconds");
  check_at(node, Offset{x, y});
  return {x, y};
}

std::vector<PatrolShape> read_shapes(const YamlNode& map, std::string_view key) {
  std::vector<PatrolShape> shapes;
  for (const YamlNode& item : map.items_of(key)) shapes.push_back(read_shape(item));
  return shapes;
}

Axes read_axes(const YamlNode& map, std::string_view key) {
  const YamlNode* node = map.find(key);
  if (node == nullptr) return {};
  const std::size_t choice = node->choice({"x", "y", "xy"});
  return {choice != 1, choice != 0};
}

}  // namespace starcat
