// Reads the properties of the devices at one ASCOM Alpaca server.
#pragma once

#include <chrono>
#include <memory>

#include "plugins/kit/settings.hpp"

namespace starcat::alpaca {

// For one thread, but for `interrupt`. A property is a path such as "telescope/0/declination",
// and may end in a query.
class Devices {
 public:
  Devices(const plugin::Address& server, std::chrono::milliseconds timeout);
  ~Devices();

  // Empty if the device has no such property, or no value for it. Booleans are 0 and 1. Throws
  // not_found while the server or the device is not there, and another Error for any other fault.
  std::optional<double> find(const std::string& property);
  // The same, but having no value is a fault.
  double read(const std::string& property);
  // Empty for any refusal: drivers have many ways to say that they lack what is optional. Still
  // throws if the server or the device is lost.
  std::optional<double> offered(const std::string& property);

  // Makes a read that is waiting fail now.
  void interrupt();

 private:
  std::optional<double> get(const std::string& property, bool required);

  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace starcat::alpaca
