// A page from elsewhere can have a browser send requests here, even under the page's own host name
// once that is pointed at this address. The headers show it.
#pragma once

#include "plugins/http/server.hpp"

namespace starcat::web {

// The host and port by which the client knows this server: localhost, the address that it connected
// to, or one of `names`. Throws denied for any other, and for a request from another origin.
std::string checked_authority(const http::Request& request, const std::vector<std::string>& names,
                              std::uint16_t port);

}  // namespace starcat::web
