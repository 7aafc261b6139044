// The command line of starcat-web.
#pragma once

#include "clients/web/backend/limits.hpp"
#include "plugins/kit/settings.hpp"
#include "protocol/client.hpp"

namespace starcat::web {

struct Options {
  plugin::Address listen = {"127.0.0.1", 8422};
  std::vector<std::string> host_names;  // besides localhost and the address itself
  protocol::ClientOptions daemon;
  Limits limits;
  std::string only_print;  // if it is asked for its help or its version
};

// Throws bad_request, or what reading a key does.
Options read_options(int argc, char** argv);

}  // namespace starcat::web
