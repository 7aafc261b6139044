// Follows an INDI mount, and a rotator at the same server. It sends no command to either.
#include <baseclient.h>
#include <basedevice.h>

#include <atomic>
#include <thread>

#include "plugins/indi/lifeline.hpp"
#include "plugins/indi/mount.hpp"
#include "plugins/kit/host.hpp"

namespace starcat::indi {
namespace {

constexpr const char* keys[] = {"host", "port", "mount", "rotator", nullptr};
constexpr std::uint16_t default_port = 7624;
constexpr std::chrono::seconds between_attempts(1);

struct Options {
  plugin::Address server;
  std::string mount, rotator;
};

Options read_options(const plugin::Settings& settings) {
  Options options{settings.server(default_port), settings.text("mount").value_or(""),
                  settings.text("rotator").value_or("")};
  if (options.mount.empty()) {
    fail(ErrorCode::bad_request,
         "add `mount`, the name of the device, such as Telescope Simulator");
  }
  return options;
}

Notice notice_of(Notice::Kind kind, const INDI::Property& property) {
  Notice notice{kind, property.getDeviceName(), property.getName(), property.getStateAsString()};
  if (kind == Notice::Kind::deleted) return notice;
  if (property.getType() == INDI_NUMBER) {
    for (const auto& number : INDI::PropertyNumber(property)) {
      notice.values[number.getName()] = number.getValue();
    }
  } else if (property.getType() == INDI_SWITCH) {
    for (const auto& option : INDI::PropertySwitch(property)) {
      notice.values[option.getName()] = option.getState() == ISS_ON ? 1 : 0;
    }
  }
  return notice;
}

// One connection. libindi calls the overrides on a thread of its own.
class Connection : private INDI::BaseClient {
 public:
  Connection(const plugin::Host& host, const Options& options, const std::string& numeric_host)
      : host_(host), options_(options), mount_(options.mount, options.rotator) {
    // With `watchDevice`, libindi prints an error for each property that another device deletes.
    setServer(numeric_host.c_str(), options.server.port);
    report();
    if (!connectServer()) lost_ = true;
  }
  ~Connection() override {
    if (isServerConnected()) disconnectServer();
  }

  bool is_lost() const { return lost_; }

 private:
  using Kind = Notice::Kind;

  void newProperty(INDI::Property property) override { hear(notice_of(Kind::defined, property)); }
  void updateProperty(INDI::Property property) override {
    hear(notice_of(Kind::updated, property));
  }
  void removeProperty(INDI::Property property) override {
    hear(notice_of(Kind::deleted, property));
  }
  void removeDevice(INDI::BaseDevice device) override {
    hear({Kind::deleted, device.getDeviceName(), ""});
  }
  void serverDisconnected(int) override { lost_ = true; }

  void hear(const Notice& notice) {
    if (!lost_ && mount_.hear(notice)) report();
  }

  void report() const {
    const std::string server = options_.server.to_string();
    if (!host_.report(mount_.pointing())) {
      host_.report({.state = STARCAT_MOUNT_DISCONNECTED});
      host_.report_health(
          STARCAT_HEALTH_FAILED,
          fmt::format("'{}' gives a position that is not on the sky", options_.mount));
    } else if (const auto trouble = mount_.trouble()) {
      const bool is_fault = trouble->kind == Mount::Trouble::Kind::fault;
      host_.report_health(is_fault ? STARCAT_HEALTH_FAILED : STARCAT_HEALTH_WAITING,
                          fmt::format("{} at {}", trouble->to_string(), server));
    } else {
      host_.report_health(STARCAT_HEALTH_OK,
                          fmt::format("following '{}' at {}", options_.mount, server));
    }
  }

  const plugin::Host& host_;
  const Options& options_;
  Mount mount_;
  std::atomic<bool> lost_ = false;
};

class IndiClient {
 public:
  IndiClient(const plugin::Host& host, Options options)
      : host_(host), options_(std::move(options)) {
    host_.report_health(STARCAT_HEALTH_WAITING, "connecting to " + options_.server.to_string());
    thread_ = std::jthread([this](const std::stop_token& stop) { run(stop); });
  }

 private:
  void run(const std::stop_token& stop) const {
    do {
      try {
        follow(stop);
      } catch (const std::exception& error) {
        host_.report({.state = STARCAT_MOUNT_DISCONNECTED});
        host_.report_health(STARCAT_HEALTH_WAITING, error.what());
      }
    } while (plugin::rest(stop, between_attempts));
  }

  void follow(const std::stop_token& stop) const {
    const Lifeline lifeline(options_.server, stop);
    const Connection connection(host_, options_, lifeline.host());
    while (!stop.stop_requested()) {
      if (!lifeline.holds() || connection.is_lost()) {
        fail(ErrorCode::not_found, "lost the INDI server at {}", options_.server.to_string());
      }
    }
  }

  const plugin::Host host_;
  const Options options_;
  std::jthread thread_;
};

}  // namespace
}  // namespace starcat::indi

constinit const struct starcat_plugin starcat_plugin =
    starcat::plugin::entry_for<starcat::indi::IndiClient, starcat::indi::read_options>(
        starcat::indi::keys, STARCAT_PLUGIN_FOLLOWS_MOUNT);
