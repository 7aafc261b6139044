// An INDI driver that snoops on a mount and shows its guide stars. It sends nothing to any device.
#include <defaultdevice.h>
#include <fmt/format.h>
#include <indicom.h>
#include <lilxml.h>

#include <cstring>
#include <utility>

#include "plugins/indi/mount.hpp"
#include "plugins/indi_starcat/display.hpp"
#include "protocol/client.hpp"

namespace starcat::indi {
namespace {

constexpr std::uint32_t period_ms = 1000;
constexpr std::chrono::milliseconds daemon_timeout(2000);
constexpr const char* no_instrument = "NONE";

Notice notice_of(XMLEle* message) {
  const std::string_view tag = tagXMLEle(message);
  Notice notice{.device = findXMLAttValu(message, "device"),
                .property = findXMLAttValu(message, "name"),
                .state = findXMLAttValu(message, "state")};
  if (tag.starts_with("def")) notice.kind = Notice::Kind::defined;
  if (tag == "delProperty") notice.kind = Notice::Kind::deleted;
  for (XMLEle* one = nextXMLEle(message, 1); one != nullptr; one = nextXMLEle(message, 0)) {
    const char* text = pcdataXMLEle(one);
    double value = std::strstr(text, "On") == nullptr ? 0 : 1;
    if (tag.ends_with("SwitchVector") || f_scansexa(text, &value) == 0) {
      notice.values[findXMLAttValu(one, "name")] = value;
    }
  }
  return notice;
}

class Driver : public INDI::DefaultDevice {
 public:
  Driver() { setVersion(1, 0); }

  bool ISSnoopDevice(XMLEle* message) override { return mount_.hear(notice_of(message)); }

  void ISGetProperties(const char* device) override {
    DefaultDevice::ISGetProperties(device);
    if (std::exchange(options_loaded_, true)) return;
    for (INDI::Property& option : options()) {
      defineProperty(option);
      loadConfig(true, option.getName());
    }
    snoop();
  }

  bool ISNewText(const char* device, const char* name, char* texts[], char* names[],
                 int count) override {
    if (is_for(daemon_address_, device, name)) {
      daemon_.reset();
      return take(daemon_address_, texts, names, count);
    }
    if (is_for(devices_, device, name)) {
      take(devices_, texts, names, count);
      snoop();
      return true;
    }
    return DefaultDevice::ISNewText(device, name, texts, names, count);
  }

  bool ISNewNumber(const char* device, const char* name, double values[], char* names[],
                   int count) override {
    if (is_for(field_, device, name)) return take(field_, values, names, count);
    return DefaultDevice::ISNewNumber(device, name, values, names, count);
  }

  bool ISNewSwitch(const char* device, const char* name, ISState* states, char* names[],
                   int count) override {
    for (INDI::PropertySwitch option : {orientation_, catalog_, instrument_}) {
      if (is_for(option, device, name)) return take(option, states, names, count);
    }
    return DefaultDevice::ISNewSwitch(device, name, states, names, count);
  }

 protected:
  const char* getDefaultName() override { return "Starcat"; }

  bool initProperties() override {
    DefaultDevice::initProperties();
    const char* device = getDeviceName();
    const std::string endpoints = fmt::to_string(fmt::join(protocol::default_endpoints(), ","));
    daemon_address_[0].fill("ENDPOINT", "Endpoint", endpoints.c_str());
    daemon_address_.fill(device, "DAEMON", "Daemon", OPTIONS_TAB, IP_RW, 0, IPS_IDLE);
    devices_[0].fill("ACTIVE_TELESCOPE", "Telescope", "Telescope Simulator");
    devices_[1].fill("ACTIVE_ROTATOR", "Rotator", "");
    devices_.fill(device, "ACTIVE_DEVICES", "Snoop devices", OPTIONS_TAB, IP_RW, 0, IPS_IDLE);
    field_[0].fill("RADIUS", "Radius with no instrument (arcmin)", "%.1f", 0.1, 600, 1, 15);
    field_[1].fill("PA", "Position angle at rotator 0 (deg)", "%.2f", -360, 360, 1, 0);
    field_.fill(device, "FIELD_SETTINGS", "Field", OPTIONS_TAB, IP_RW, 0, IPS_IDLE);
    orientation_[0].fill("ROTATOR_REVERSED", "Rotator reversed", ISS_OFF);
    orientation_[1].fill("PIER_FLIP", "Flips with the pier side", ISS_OFF);
    orientation_.fill(device, "ORIENTATION", "Orientation", OPTIONS_TAB, IP_RW, ISR_NOFMANY, 0,
                      IPS_IDLE);
    catalog_.fill(device, "CATALOG", "Catalogue", MAIN_CONTROL_TAB, IP_RW, ISR_1OFMANY, 0, IPS_OK);
    instrument_.fill(device, "INSTRUMENT", "Instrument", MAIN_CONTROL_TAB, IP_RW, ISR_1OFMANY, 0,
                     IPS_OK);
    setDriverInterface(AUX_INTERFACE);
    addConfigurationControl();
    return true;
  }

  bool Connect() override {
    try {
      daemon().ask<protocol::Status>(protocol::AskStatus{});
      return true;
    } catch (const std::exception& error) {
      DEBUGFDEVICE(getDeviceName(), INDI::Logger::DBG_ERROR, "%s", error.what());
      return false;
    }
  }

  bool Disconnect() override { return true; }

  bool updateProperties() override {
    DefaultDevice::updateProperties();
    if (timer_) RemoveTimer(*std::exchange(timer_, std::nullopt));
    if (isConnected()) {
      TimerHit();
    } else {
      display_.hide();
      offer(catalog_, {});
      offer(instrument_, {});
    }
    return true;
  }

  // Asking afresh each time also picks up a new catalogue, instrument or daemon.
  void TimerHit() override {
    if (!isConnected()) return;
    display_.show(ask());
    timer_ = SetTimer(period_ms);
  }

  bool saveConfigItems(FILE* file) override {
    DefaultDevice::saveConfigItems(file);
    for (const INDI::Property& option : options()) option.save(file);
    for (const INDI::PropertySwitch& menu : {catalog_, instrument_}) {
      if (menu.size() != 0) menu.save(file);
    }
    return true;
  }

 private:
  std::array<INDI::Property, 4> options() {
    return {daemon_address_, devices_, field_, orientation_};
  }

  bool is_for(const INDI::Property& property, const char* device, const char* name) const {
    return device != nullptr && isDeviceNameMatch(device) && property.isNameMatch(name);
  }

  template <typename Property, typename Value>
  bool take(Property& property, Value values[], char* names[], int count) {
    property.setState(property.update(values, names, count) ? IPS_OK : IPS_ALERT);
    property.apply();
    return true;
  }

  void snoop() {
    const char* mount = devices_[0].getText();
    const char* rotator = devices_[1].getText();
    mount_ = Mount(mount, rotator);
    if (*mount != '\0') {
      for (const char* property : mount_properties) IDSnoopDevice(mount, property);
    }
    if (*rotator != '\0') IDSnoopDevice(rotator, rotator_property);
  }

  protocol::Client& daemon() {
    if (!daemon_) {
      daemon_.emplace(protocol::ClientOptions{
          protocol::split_endpoints(daemon_address_[0].getText()), daemon_timeout});
    }
    return *daemon_;
  }

  static std::string chosen(const INDI::PropertySwitch& menu) {
    const auto* option = menu.size() == 0 ? nullptr : menu.findOnSwitch();
    return option == nullptr ? "" : option->getName();
  }

  // Makes these the menu's options. The choice is kept if it can be, and else is the saved one.
  void offer(INDI::PropertySwitch& menu, const std::vector<std::string>& names) {
    const auto same = [](const auto& option, const auto& name) { return option.isNameMatch(name); };
    if (std::equal(menu.begin(), menu.end(), names.begin(), names.end(), same)) return;
    const auto kept = std::find(names.begin(), names.end(), chosen(menu));
    const std::size_t on = kept == names.end() ? 0 : kept - names.begin();
    if (menu.size() != 0) deleteProperty(menu.getName());
    menu.resize(names.size());
    if (names.empty()) return;
    for (std::size_t i = 0; i < names.size(); ++i) {
      menu[i].fill(names[i].c_str(), names[i].c_str(), i == on ? ISS_ON : ISS_OFF);
    }
    defineProperty(menu);
    if (kept == names.end()) loadConfig(true, menu.getName());
  }

  Advice ask() {
    try {
      auto status = daemon().ask<protocol::Status>(protocol::AskStatus{});
      std::vector<std::string> catalogs;
      for (const auto& catalog : status.catalogs) catalogs.push_back(catalog.name);
      offer(catalog_, catalogs);
      status.instruments.emplace_back(no_instrument);
      offer(instrument_, status.instruments);
      if (catalogs.empty()) fail(ErrorCode::not_found, "the daemon has no catalogue; import one");
      return advise(daemon(), mount_.pointing(), choices());
    } catch (const std::exception& error) {
      return {.outcome = Advice::Outcome::problem, .summary = error.what()};
    }
  }

  Choices choices() const {
    const std::string instrument = chosen(instrument_);
    return {.catalog = chosen(catalog_),
            .instrument = instrument == no_instrument ? "" : instrument,
            .radius = Angle::arcmin(field_[0].getValue()),
            .orientation = {.zero = Angle::degrees(field_[1].getValue()),
                            .reversed = orientation_[0].getState() == ISS_ON,
                            .pier_flip = orientation_[1].getState() == ISS_ON}};
  }

  INDI::PropertyText daemon_address_{1}, devices_{2};
  INDI::PropertyNumber field_{2};
  INDI::PropertySwitch orientation_{2}, catalog_{0}, instrument_{0};
  bool options_loaded_ = false;
  Mount mount_{"", ""};
  std::optional<protocol::Client> daemon_;
  Display display_{*this};
  std::optional<int> timer_;
};

// libindi has the `main`, and finds the device by its construction.
Driver driver;

}  // namespace
}  // namespace starcat::indi
