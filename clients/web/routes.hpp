// All that starcat-web serves. A new service is a row in the table of routes.cpp.
#pragma once

#include "clients/web/api/api.hpp"
#include "clients/web/options.hpp"
#include "clients/web/tap/jobs.hpp"

namespace starcat::web {

// What the routes share. Safe to use from many threads.
struct Services {
  explicit Services(const Options& chosen)
      : options(chosen),
        backend(chosen.daemon, chosen.limits),
        jobs(backend),
        backends(backend, chosen.daemon) {}

  const Options options;
  Backend backend;
  tap::Jobs jobs;
  api::Backends backends;  // that one, and two more
};

http::Response respond(Services& services, const http::Request& request);

}  // namespace starcat::web
