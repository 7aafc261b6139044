// Follows an ASCOM Alpaca telescope, and a rotator at the same server, by polling. It only reads.
#include <thread>

#include "plugins/alpaca/discovery.hpp"
#include "plugins/alpaca/telescope.hpp"
#include "plugins/kit/host.hpp"

namespace starcat::alpaca {
namespace {

constexpr const char* keys[] = {"host",          "port",  "discovery", "mount",   "rotator",
                                "rotator_angle", "frame", "poll",      "timeout", nullptr};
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

std::optional<plugin::Address> configured_discovery(const plugin::Settings& settings) {
  const auto text = settings.text("discovery");
  if (!text || plugin::read_flag(*text) == false) return {};
  if (settings.text("host") || settings.text("port")) {
    fail(ErrorCode::bad_request, "discovery finds the host and the port; leave them out");
  }
  plugin::Address where{plugin::read_flag(*text) ? "255.255.255.255" : *text, discovery_port};
  if (text->find(':') != std::string::npos) where = settings.address("discovery").value();
  check_discovery(where);
  return where;
}

bool wants_mechanical_angle(const plugin::Settings& settings) {
  const std::string name = settings.text("rotator_angle").value_or("mechanical");
  if (name == "mechanical" || name == "position") return name == "mechanical";
  fail(ErrorCode::bad_request, "rotator_angle must be mechanical or position, not '{}'", name);
}

std::chrono::milliseconds seconds(const plugin::Settings& settings, const char* key, double usual) {
  return std::chrono::milliseconds(
      std::lround(1000 * settings.number(key, 0.01, 60).value_or(usual)));
}

struct Options {
  plugin::Address server;
  std::optional<plugin::Address> discovery;  // finds the server instead
  std::string mount;
  std::optional<int> rotator;
  bool mechanical;
  std::optional<std::uint32_t> frame;
  std::chrono::milliseconds period, timeout;
};

Options read_options(const plugin::Settings& settings) {
  return {settings.server(default_port),
          configured_discovery(settings),
          fmt::format("telescope/{}", settings.integer("mount", 0, last_device).value_or(0)),
          settings.integer("rotator", 0, last_device),
          wants_mechanical_angle(settings),
          configured_frame(settings),
          seconds(settings, "poll", 1),
          seconds(settings, "timeout", 3)};
}

class Poller {
 public:
  Poller(const plugin::Host& host, Options options) : host_(host), options_(std::move(options)) {
    host_.report_health(STARCAT_HEALTH_WAITING,
                        options_.discovery ? "looking for an Alpaca server"
                                           : "connecting to " + options_.server.to_string());
    thread_ = std::jthread([this](const std::stop_token& stop) { run(stop); });
  }

 private:
  void run(const std::stop_token& stop) const {
    do {
      try {
        follow(options_.discovery ? find_server(*options_.discovery, stop) : options_.server, stop);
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

  bool has_mount(const plugin::Address& server, const std::stop_token& stop) const try {
    Devices devices(server, options_.timeout);
    const std::stop_callback interrupt(stop, [&] { devices.interrupt(); });
    return !stop.stop_requested() && devices.find(options_.mount + "/connected").has_value();
  } catch (const Error&) {
    return false;
  }

  // Of two servers with a mount, one may be a neighbour's.
  plugin::Address find_server(const plugin::Address& where, const std::stop_token& stop) const {
    std::vector<plugin::Address> servers = discover(where, stop);
    std::erase_if(servers, [&](const auto& server) { return !has_mount(server, stop); });
    if (servers.size() == 1) return servers.front();
    if (servers.empty()) {
      fail(ErrorCode::not_found, "no Alpaca server with {} answers at {}", options_.mount,
           where.to_string());
    }
    fail(ErrorCode::conflict, "both {} and {} have {}; give `host` and `port` instead",
         servers[0].to_string(), servers[1].to_string(), options_.mount);
  }

  void follow(const plugin::Address& server, const std::stop_token& stop) const {
    Devices devices(server, options_.timeout);
    const std::stop_callback interrupt(stop, [&] { devices.interrupt(); });
    Telescope telescope(devices, options_.mount, options_.frame);
    do {
      starcat_pointing pointing = telescope.read();
      std::string detail = fmt::format("following {} at {}", options_.mount, server.to_string());
      if (pointing.flags & STARCAT_POINTING_NO_POSITION) detail += "; it is parked";
      const bool whole = add_rotator(devices, pointing, detail);
      if (!host_.report(pointing)) {
        fail(ErrorCode::bad_input, "{} gives a position that is not on the sky", options_.mount);
      }
      if (whole) host_.report_health(STARCAT_HEALTH_OK, detail);
    } while (plugin::rest(stop, options_.period));
  }

  // A rotator's fault does not hide the mount. Returns false if there was one.
  bool add_rotator(Devices& devices, starcat_pointing& pointing, std::string& detail) const {
    if (!options_.rotator) return true;
    pointing.flags |= STARCAT_POINTING_HAS_ROTATOR;
    const std::string path = fmt::format("rotator/{}/", *options_.rotator);
    const auto is_moving = [&] { return devices.find(path + "ismoving").value_or(0) != 0; };
    try {
      const bool was_moving = is_moving();
      // A sync changes `position` though nothing has moved.
      const double synced = devices.read(path + "position");
      pointing.rotator_deg =
          options_.mechanical ? devices.find(path + "mechanicalposition").value_or(synced) : synced;
      if (was_moving || is_moving()) {
        pointing.flags |= STARCAT_POINTING_ROTATOR_TURNING;
      } else if (std::abs(std::remainder(synced - pointing.rotator_deg, 360)) > 0.1) {
        detail += "; the rotator has been synced, and `pa` counts from its mechanical angle";
      }
      return true;
    } catch (const Error& error) {
      pointing.rotator_deg = NAN;
      report_fault(error);
      return false;
    }
  }

  const plugin::Host host_;
  const Options options_;
  std::jthread thread_;
};

}  // namespace
}  // namespace starcat::alpaca

constinit const struct starcat_plugin starcat_plugin =
    starcat::plugin::entry_for<starcat::alpaca::Poller, starcat::alpaca::read_options>(
        starcat::alpaca::keys, STARCAT_PLUGIN_FOLLOWS_MOUNT);
