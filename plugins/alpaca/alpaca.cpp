// Follows an ASCOM Alpaca telescope, and a rotator at the same server, by polling. It only reads.
#include <thread>

#include "plugins/alpaca/devices.hpp"
#include "plugins/kit/host.hpp"

namespace starcat::alpaca {
namespace {

constexpr const char* keys[] = {"host",  "port", "mount",   "rotator",
                                "frame", "poll", "timeout", nullptr};
constexpr std::uint16_t default_port = 11111;
constexpr int last_device = 65535;

std::optional<std::uint32_t> configured_frame(const plugin::Settings& settings) {
  const auto name = settings.text("frame");
  if (!name) return {};
  if (*name == "icrs" || *name == "j2000") return STARCAT_FRAME_ICRS;
  if (*name == "apparent") return STARCAT_FRAME_APPARENT;
  if (*name == "b1950") return STARCAT_FRAME_B1950;
  if (*name == "j2050") return STARCAT_FRAME_J2050;
  fail(ErrorCode::bad_request, "frame must be apparent, j2000, j2050 or b1950, not '{}'", *name);
}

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

std::chrono::milliseconds seconds(const plugin::Settings& settings, const char* key, double usual) {
  return std::chrono::milliseconds(
      std::lround(1000 * settings.number(key, 0.01, 60).value_or(usual)));
}

struct Options {
  plugin::Address server;
  std::string mount;
  std::optional<int> rotator;
  std::optional<std::uint32_t> frame;
  std::chrono::milliseconds period, timeout;
};

Options read_options(const plugin::Settings& settings) {
  return {settings.server(default_port),
          fmt::format("telescope/{}", settings.integer("mount", 0, last_device).value_or(0)),
          settings.integer("rotator", 0, last_device),
          configured_frame(settings),
          seconds(settings, "poll", 1),
          seconds(settings, "timeout", 3)};
}

class Poller {
 public:
  Poller(const plugin::Host& host, Options options)
      : host_(host), options_(std::move(options)), devices_(options_.server, options_.timeout) {
    host_.report_health(STARCAT_HEALTH_WAITING, "connecting to " + options_.server.to_string());
    thread_ = std::jthread([this](const std::stop_token& stop) { run(stop); });
  }

 private:
  void run(const std::stop_token& stop) {
    const std::stop_callback interrupt(stop, [this] { devices_.interrupt(); });
    do {
      try {
        poll();
      } catch (const std::exception& error) {
        if (stop.stop_requested()) return;
        host_.report({.state = STARCAT_MOUNT_DISCONNECTED});
        report_fault(error);
      }
    } while (plugin::rest(stop, options_.period));
  }

  void report_fault(const std::exception& fault) const {
    const auto* error = dynamic_cast<const Error*>(&fault);
    const bool absent = error != nullptr && error->code() == ErrorCode::not_found;
    host_.report_health(absent ? STARCAT_HEALTH_WAITING : STARCAT_HEALTH_FAILED, fault.what());
  }

  void poll() {
    starcat_pointing pointing = read_mount();
    const bool whole = add_rotator(pointing);
    if (!host_.report(pointing)) {
      fail(ErrorCode::bad_input, "{} gives a position that is not on the sky", options_.mount);
    }
    if (whole) {
      host_.report_health(STARCAT_HEALTH_OK, fmt::format("following {} at {}", options_.mount,
                                                         options_.server.to_string()));
    }
  }

  starcat_pointing read_mount() {
    starcat_pointing pointing{};
    pointing.frame = options_.frame ? *options_.frame
                                    : frame_of(devices_.read(options_.mount + "/equatorialsystem"));
    // A position is at rest only if the mount was so both before and after it was read.
    const bool was_slewing = is_slewing();
    pointing.ra_deg = 15 * devices_.read(options_.mount + "/rightascension");
    pointing.dec_deg = devices_.read(options_.mount + "/declination");
    pointing.pier_side = pier_side_of(devices_.find(options_.mount + "/sideofpier"));
    if (was_slewing || is_slewing()) {
      pointing.state = STARCAT_MOUNT_SLEWING;
      add_target(pointing);
    } else {
      const bool tracking = devices_.find(options_.mount + "/tracking") != 0;
      pointing.state = tracking ? STARCAT_MOUNT_TRACKING : STARCAT_MOUNT_IDLE;
      reached_ = target_;
    }
    return pointing;
  }

  bool is_slewing() { return devices_.find(options_.mount + "/slewing").value_or(0) != 0; }

  // Parking and the hand paddle are slews too, and leave the last target standing.
  void add_target(starcat_pointing& pointing) {
    try {
      target_ = checked_position({15 * devices_.read(options_.mount + "/targetrightascension"),
                                  devices_.read(options_.mount + "/targetdeclination")});
    } catch (const Error&) {
      return;  // drivers have many ways to say that there is none
    }
    if (target_ == reached_) return;
    pointing.flags |= STARCAT_POINTING_IS_TARGET;
    pointing.ra_deg = target_->lon_deg;
    pointing.dec_deg = target_->lat_deg;
  }

  // A rotator's fault does not hide the mount. Returns false if there was one.
  bool add_rotator(starcat_pointing& pointing) {
    if (!options_.rotator) return true;
    pointing.flags |= STARCAT_POINTING_HAS_ROTATOR;
    try {
      pointing.rotator_deg = devices_.read(fmt::format("rotator/{}/position", *options_.rotator));
      return true;
    } catch (const Error& error) {
      pointing.rotator_deg = NAN;
      report_fault(error);
      return false;
    }
  }

  const plugin::Host host_;
  const Options options_;
  Devices devices_;
  std::optional<Position> target_, reached_;
  std::jthread thread_;
};

}  // namespace
}  // namespace starcat::alpaca

constinit const struct starcat_plugin starcat_plugin =
    starcat::plugin::entry_for<starcat::alpaca::Poller, starcat::alpaca::read_options>(
        starcat::alpaca::keys, STARCAT_PLUGIN_FOLLOWS_MOUNT);
