#include "plugins/alpaca/telescope.hpp"

#include "store/error.hpp"

namespace starcat::alpaca {
namespace {

constexpr std::uint64_t readings_per_setup = 10;

std::uint32_t frame_of(double equatorial_system) {
  if (equatorial_system == 1) return STARCAT_FRAME_APPARENT;
  if (equatorial_system == 2) return STARCAT_FRAME_ICRS;
  if (equatorial_system == 3) return STARCAT_FRAME_J2050;
  if (equatorial_system == 4) return STARCAT_FRAME_B1950;
  fail(ErrorCode::bad_input, "equatorialsystem {} names no frame; set `frame` in the config",
       equatorial_system);
}

std::uint32_t pier_side_of(std::optional<double> side) {
  if (side == 0) return STARCAT_PIER_EAST;
  if (side == 1) return STARCAT_PIER_WEST;
  return STARCAT_PIER_UNKNOWN;
}

std::uint32_t kind_of(std::optional<double> alignment_mode) {
  if (alignment_mode == 0) return STARCAT_KIND_ALTAZ;
  if (alignment_mode == 1) return STARCAT_KIND_FORK;
  if (alignment_mode == 2) return STARCAT_KIND_GERMAN;
  return STARCAT_KIND_UNKNOWN;
}

}  // namespace

std::string Telescope::at(std::string_view property) const {
  return fmt::format("{}/{}", path_, property);
}

bool Telescope::is_true(std::string_view property) {
  return devices_.find(at(property)).value_or(0) != 0;
}

void Telescope::read_setup() {
  starcat_pointing setup{.kind = kind_of(devices_.offered(at("alignmentmode")))};
  const auto latitude = devices_.offered(at("sitelatitude"));
  const auto longitude = devices_.offered(at("sitelongitude"));
  if (latitude && longitude) {
    setup.flags = STARCAT_POINTING_HAS_SITE;
    setup.latitude_deg = *latitude;
    setup.longitude_deg = *longitude;
    setup.height_m = devices_.offered(at("siteelevation")).value_or(0);
  }
  setup_ = setup;
}

std::optional<Position> Telescope::read_position(bool is_parked) {
  const auto axis = [&](const char* name) {
    return is_parked ? devices_.offered(at(name)) : devices_.read(at(name));
  };
  const auto hours = axis("rightascension"), degrees = axis("declination");
  if (!hours || !degrees) return {};
  return Position{15 * *hours, *degrees};
}

std::optional<Position> Telescope::read_target() {
  const auto hours = devices_.offered(at("targetrightascension"));
  const auto degrees = devices_.offered(at("targetdeclination"));
  if (!hours || !degrees || *hours < 0 || *hours > 24 || std::abs(*degrees) > 90) return {};
  return Position{15 * *hours, *degrees};
}

void Telescope::aim_at(Position target, starcat_pointing& pointing) {
  pointing.flags |= STARCAT_POINTING_IS_TARGET;
  pointing.ra_deg = target.lon_deg;
  pointing.dec_deg = target.lat_deg;
  const std::uint32_t side = pier_side_of(devices_.offered(
      at(fmt::format("destinationsideofpier?RightAscension={:.6f}&Declination={:.6f}",
                     target.lon_deg / 15, target.lat_deg))));
  if (side == STARCAT_PIER_UNKNOWN) return;
  pointing.flags |= STARCAT_POINTING_HAS_TARGET_SIDE;
  pointing.pier_side = side;
}

starcat_pointing Telescope::read() {
  const std::uint32_t frame = frame_ ? *frame_ : frame_of(devices_.read(at("equatorialsystem")));
  if (readings_ % readings_per_setup == 0) read_setup();
  ++readings_;
  starcat_pointing pointing = setup_;
  pointing.frame = frame;

  // What is read holds at rest only if the mount was so both before and after.
  const bool was_slewing = is_true("slewing");
  const bool is_parked = devices_.offered(at("atpark")).value_or(0) != 0;
  const std::optional<Position> position = read_position(is_parked), target = read_target();
  pointing.pier_side = pier_side_of(is_parked ? devices_.offered(at("sideofpier"))
                                              : devices_.find(at("sideofpier")));
  if (position) {
    pointing.ra_deg = position->lon_deg;
    pointing.dec_deg = position->lat_deg;
  } else {
    pointing.flags |= STARCAT_POINTING_NO_POSITION;
  }

  if (position && (was_slewing || is_true("slewing"))) {
    pointing.state = STARCAT_MOUNT_SLEWING;
    // A goto may have begun between the target's two halves.
    if (was_slewing && target == read_target() && gotos_.slew(*position, target)) {
      aim_at(target.value(), pointing);
    }
  } else {
    const bool is_tracking = !is_parked && devices_.find(at("tracking")) != 0;
    pointing.state = is_tracking ? STARCAT_MOUNT_TRACKING : STARCAT_MOUNT_IDLE;
    gotos_.rest(position, target, is_parked);
  }
  return pointing;
}

}  // namespace starcat::alpaca
