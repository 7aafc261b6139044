// VizieR's Astronomical Server URL. A request is put into ADQL, and answered as any query is.
#pragma once

#include "clients/web/backend/backend.hpp"
#include "plugins/http/server.hpp"

namespace starcat::vizier {

// `path` is below /viz-bin: "/asu-tsv" or "/votable". A fault is answered with its message.
http::Response respond(web::Backend& backend, const http::Request& request, std::string_view path);

}  // namespace starcat::vizier
