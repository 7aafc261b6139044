// JSON for the console and for scripts, and figures for Prometheus. docs/api.md describes them.
#pragma once

#include "clients/web/backend/backend.hpp"
#include "plugins/http/server.hpp"

namespace starcat::api {

// Each kind of request has turns of its own, so that no query can hold up the console, and neither
// can hide the daemon's health. Safe to use from many threads.
struct Backends {
  static constexpr std::size_t turns = 2;  // of each of the last two
  static constexpr std::size_t most_requests = 2 * (turns + web::Backend::most_waiting);

  // Borrows the first.
  Backends(web::Backend& for_queries, const protocol::ClientOptions& daemon);
  void stop();

  web::Backend& queries;
  web::Backend console;
  web::Backend health;  // soon gives up on a daemon that is away
};

// `path` is what follows /api.
http::Response respond(Backends& backends, const http::Request& request, std::string_view path);
http::Response respond_with_metrics(Backends& backends, const http::Request& request);

}  // namespace starcat::api
