#include "config/instrument_file.hpp"

#include <algorithm>

#include "config/instrument_keys.hpp"

namespace starcat {
namespace {

protocol::Isolation read_isolation(const YamlNode& node) {
  node.allow_keys({"radius", "delta_mag", "glare"});
  protocol::Isolation isolation;
  isolation.radius_arcsec = node.at("radius").number();
  isolation.delta_mag = node.number_or("delta_mag", isolation.delta_mag);
  for (const YamlNode& rule : node.items_of("glare")) {
    rule.allow_keys({"brighter_than", "radius"});
    isolation.glare.push_back({rule.at("brighter_than").number(), rule.at("radius").number()});
    check_at(rule, protocol::Isolation{.glare = {isolation.glare.back()}});
  }
  check_at(node, isolation);
  return isolation;
}

void read_magnitude(const YamlNode& node, protocol::Probe& probe) {
  node.allow_keys({"bright", "faint", "band", "classes"});
  if (const YamlNode* bright = node.find("bright")) probe.brightest = bright->number();
  if (const YamlNode* faint = node.find("faint")) probe.faintest = faint->number();
  if (const YamlNode* bands = node.find("band")) {
    if (!bands->is_list()) bands->text();  // which refuses an empty value
    for (const YamlNode& band : bands->items()) {
      probe.band += (probe.band.empty() ? "" : ",") + band.text();
    }
  }
  for (const YamlNode& limit : node.items_of("classes")) probe.classes.push_back(limit.number());
}

protocol::Probe read_probe(const YamlNode& node) {
  node.allow_keys({"name", "required", "field", "camera", "exclude", "margin", "keep_out", "mirror",
                   "magnitude", "isolation", "arm"});
  const Axes mirror = read_axes(node, "mirror");
  protocol::Probe probe{.name = node.at("name").text(),
                        .field = read_shapes(node, "field"),
                        .exclude = read_shapes(node, "exclude"),
                        .mirror_x = mirror.x,
                        .mirror_y = mirror.y,
                        .keep_out = read_shapes(node, "keep_out")};
  if (const YamlNode* camera = node.find("camera")) probe.camera = read_camera(*camera);
  check_at(node, probe);
  if (const YamlNode* margin = node.find("margin")) {
    probe.margin_arcsec = margin->number();
    check_at(*margin, probe);
  }
  if (const YamlNode* magnitude = node.find("magnitude")) {
    read_magnitude(*magnitude, probe);
    check_at(*magnitude, probe);
  }
  if (const YamlNode* isolation = node.find("isolation")) {
    probe.isolation = read_isolation(*isolation);
  }
  if (const YamlNode* arm = node.find("arm")) probe.arm = read_arm(*arm);
  if (const YamlNode* required = node.find("required")) probe.required = required->boolean();
  return probe;
}

void read_groups(const YamlNode& root, protocol::Instrument& instrument) {
  for (const YamlNode& node : root.items_of("require")) {
    node.allow_keys({"any", "of"});
    protocol::ProbeGroup group{
        static_cast<std::uint32_t>(node.at("any").integer(1, protocol::max_probes))};
    for (const YamlNode& name : node.at("of").items()) group.probes.push_back(name.text());
    for (const YamlNode& probe : root.at("probes").items()) {
      const YamlNode* required = probe.find("required");
      if (required != nullptr && required->boolean() &&
          std::ranges::count(group.probes, probe.at("name").text()) > 0) {
        required->refuse(
            "a probe that is in a group is not required by itself; take it out of one");
      }
    }
    instrument.groups.push_back(std::move(group));
    check_at(node, instrument);
  }
}

// It is checked after each addition, so that a fault is laid at the line that brought it.
protocol::Instrument read_instrument(const YamlNode& root) {
  root.allow_keys(
      {"name", "probes", "min_separation", "rotator", "mount", "optics", "science", "require"});
  protocol::Instrument instrument;
  if (const YamlNode* optics = root.find("optics")) instrument.optics = read_optics(*optics);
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
  if (const YamlNode* science = root.find("science")) {
    instrument.science = read_shapes(root, "science");
    check_at(*science, instrument);
  }
  read_mount_and_rotator(root, instrument);
  read_groups(root, instrument);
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
