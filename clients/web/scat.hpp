// The query that WCSTools makes of a catalogue whose path is a URL that ends in scat.
#pragma once

#include "clients/web/backend/backend.hpp"
#include "plugins/http/server.hpp"

namespace starcat::scat {

// A Starbase table, in J2000: the client converts it, and picks and sorts the stars again.
http::Response respond(web::Backend& backend, const http::Request& request);

}  // namespace starcat::scat
