// One round of questions to the daemon. It shares nothing with the panel, so that it can wait for
// a daemon that is down while the driver goes on answering its clients.
#pragma once

#include "plugins/indi_starcat/advice.hpp"
#include "plugins/indi_starcat/guide_camera.hpp"
#include "protocol/client.hpp"

namespace starcat::indi {

// The instruments that are not the daemon's.
inline constexpr const char* no_instrument = "NONE";
inline constexpr const char* guide_camera_instrument = "GUIDE_CAMERA";

struct Question {
  std::string endpoints;
  Choices choices;                    // its catalogue is empty if none has been chosen
  std::string instrument;             // likewise
  std::optional<Guider> guider = {};  // if a guide camera is named
  plugin::Calibration calibration = {};
  starcat_pointing pointing = {};
  std::optional<plugin::Obstacle> trouble = {};  // with the devices
  std::optional<starcat_pointing> plan = {};
};

struct Answer {
  struct Options {
    std::vector<std::string> names;
    std::string used;
  };
  std::optional<Options> catalogs = {}, instruments = {};  // unless the daemon was silent
  std::optional<plugin::MountModel> model = {};
  Advice mount = {}, plan = {};
};

// For one thread at a time.
class Adviser {
 public:
  // Whatever goes wrong is in the advice.
  Answer answer(const Question& question);

 private:
  protocol::Client& daemon(const std::string& endpoints);

  std::string endpoints_;
  std::optional<protocol::Client> daemon_;
};

}  // namespace starcat::indi
