#include "config/instrument_keys.hpp"

namespace starcat {
namespace {

protocol::Mounting read_mount(const YamlNode& node) {
  node.allow_keys({"type", "focus"});
  protocol::Mounting mount{
      static_cast<protocol::MountType>(node.at("type").choice({"equatorial", "altaz"}))};
  if (const YamlNode* focus = node.find("focus")) {
    mount.focus = static_cast<protocol::Focus>(
        focus->choice({"cassegrain", "nasmyth_right", "nasmyth_left"}));
  }
  check_at(node, mount);
  return mount;
}

void read_mechanics(const YamlNode& rotator, protocol::Mounting& mount) {
  mount.zero_deg = rotator.number_or("zero", 0);
  if (const YamlNode* reversed = rotator.find("reversed")) mount.reversed = reversed->boolean();
  if (const YamlNode* travel = rotator.find("travel")) {
    const auto [from, to] = read_pair(*travel, "the travel as [lowest, highest], in degrees");
    mount.travel = {from, to};
  }
  check_at(rotator, mount);
}

}  // namespace

void read_mount_and_rotator(const YamlNode& root, protocol::Instrument& instrument) {
  const YamlNode *mount = root.find("mount"), *rotator = root.find("rotator");
  if (mount != nullptr) instrument.mount = read_mount(*mount);
  const auto mounting = [&](const YamlNode& key) -> protocol::Mounting& {
    if (instrument.mount) return *instrument.mount;
    key.refuse("this depends on the mount; add `mount: {type: equatorial}`, or altaz");
  };
  if (rotator == nullptr) {
    // A bare alt-azimuth mount is an amateur's. A telescope that names its focus has a rotator.
    const bool is_bare = instrument.mount && instrument.mount->type == protocol::MountType::altaz &&
                         mount->find("focus") == nullptr;
    if (is_bare) mounting(root).travel = protocol::Travel();
    return;
  }
  if (rotator->is_scalar()) {
    rotator->choice({"none"});
    mounting(*rotator).travel = protocol::Travel();
    return;
  }
  rotator->allow_keys({"from", "to", "zero", "reversed", "travel"});
  for (const std::string_view key : {"zero", "reversed", "travel"}) {
    if (const YamlNode* entry = rotator->find(key)) read_mechanics(*rotator, mounting(*entry));
  }
  if (mount == nullptr || rotator->find("from") != nullptr || rotator->find("to") != nullptr) {
    instrument.rotator_from_deg = rotator->at("from").number();
    instrument.rotator_to_deg = rotator->at("to").number();
    check_at(*rotator, instrument);
  }
}

protocol::Optics read_optics(const YamlNode& node) {
  node.allow_keys({"focal_length_mm", "reducer", "distortion"});
  protocol::Optics optics;
  if (const YamlNode* distortion = node.find("distortion")) {
    distortion->allow_keys({"radius_mm", "arcsec"});
    optics.distortion_radius_mm = distortion->at("radius_mm").number();
    for (const YamlNode& term : distortion->at("arcsec").items()) {
      optics.distortion_arcsec.push_back(term.number());
    }
  }
  if (optics.distortion_arcsec.empty() || node.find("focal_length_mm") != nullptr) {
    optics.focal_length_mm = node.at("focal_length_mm").number();
  }
  if (const YamlNode* reducer = node.find("reducer")) {
    if (!optics.distortion_arcsec.empty()) {
      reducer->refuse("a distortion gives the whole scale; leave this out");
    }
    if (reducer->number() < 0.1 || reducer->number() > 10) {
      reducer->refuse("give its factor, such as 0.63, or 2 for a Barlow lens");
    }
    optics.focal_length_mm *= reducer->number();
  }
  check_at(node, optics);
  return optics;
}

protocol::Camera read_camera(const YamlNode& node) {
  node.allow_keys({"pixels", "pixel_um", "center_mm", "angle", "flip", "binning", "roi"});
  const auto count = [](const YamlNode& value) {
    return static_cast<std::uint32_t>(value.integer(1, 1'000'000));
  };
  const YamlNode &pixels = node.at("pixels"), &size = node.at("pixel_um");
  read_pair(pixels, "the camera's size as [width, height], in pixels");
  const auto [width_um, height_um] =
      size.is_list() ? read_pair(size, "a pixel's size as one number, or as [width, height]")
                     : std::array{size.number(), size.number()};
  const Axes flip = read_axes(node, "flip");
  protocol::Camera camera{.width_pixels = count(pixels.items()[0]),
                          .height_pixels = count(pixels.items()[1]),
                          .pixel_width_um = width_um,
                          .pixel_height_um = height_um,
                          .angle_deg = node.number_or("angle", 0),
                          .flip_x = flip.x,
                          .flip_y = flip.y};
  if (const YamlNode* center = node.find("center_mm")) {
    const auto [x, y] = read_pair(*center, "the centre as [x, y], in mm from the axis");
    camera.center_x_mm = x;
    camera.center_y_mm = y;
  }
  if (const YamlNode* binning = node.find("binning")) camera.binning = count(*binning);
  if (const YamlNode* roi = node.find("roi")) camera.roi_pixels = count(*roi);
  check_at(node, camera);
  return camera;
}

protocol::Arm read_arm(const YamlNode& node) {
  node.allow_keys({"pivot", "links", "elbow", "mirror", "neck", "taper"});
  const auto [first, second] =
      read_pair(node.at("links"), "the links as [first, second], in arcseconds");
  const YamlNode& elbow = node.at("elbow");
  if (std::abs(elbow.number()) != 1) elbow.refuse("give 1 or -1, the side to which the arm bends");
  protocol::Arm arm{read_offset(node.at("pivot")), first, second, elbow.number() < 0,
                    node.at("mirror").number()};
  arm.neck_arcsec = node.number_or("neck", arm.neck_arcsec);
  arm.taper_arcsec = node.number_or("taper", arm.taper_arcsec);
  check_at(node, arm);
  return arm;
}

}  // namespace starcat
