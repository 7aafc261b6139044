// The page and its files, which are compiled in.
#pragma once

#include "plugins/http/server.hpp"

namespace starcat::console {

// `file` is a name in page/, after a slash. Throws not_found.
http::Response respond(const http::Request& request, std::string_view file);

}  // namespace starcat::console
