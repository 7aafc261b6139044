// The Table Access Protocol, version 1.1.
#pragma once

#include "clients/web/tap/jobs.hpp"

namespace starcat::tap {

// A request below the service's root.
struct Call {
  const http::Request& request;
  std::string_view path;  // "", or as "/sync"
  std::string root;       // the service's URL, as the client knows it
  bool as_esa = false;    // tables are described as astroquery's Gaia class needs them
};

// A fault is answered with an error document.
http::Response respond(web::Backend& backend, Jobs& jobs, const Call& call);

// Those of the URL, and of any form. Call it once.
http::Parameters parameters_of(const http::Request& request);
http::Response xml_response(std::string document);

// uws.cpp: all that is below /async.
http::Response respond_about_jobs(Jobs& jobs, const Call& call);

}  // namespace starcat::tap
