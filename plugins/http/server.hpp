// An HTTP server that bounds what a client may send, and how slowly. It takes one request a
// connection, since an idle one would hold a thread.
#pragma once

#include <functional>
#include <map>
#include <memory>

#include "plugins/http/parameters.hpp"
#include "plugins/kit/settings.hpp"

namespace starcat::http {

struct Body {
  std::string bytes;  // unless it is multipart
  Parameters parts;   // if it is
};

struct Request {
  bool is_get() const { return method == "GET" || method == "HEAD"; }
  // Empty if absent. The name is in lower case.
  std::string header(const std::string& name) const;

  std::string method, path;
  std::string query;  // still encoded
  std::map<std::string, std::string> headers;
  std::string local_address;  // ours, to which the client connected
  // Reads what a POST carries; call it once. Throws too_large or bad_request.
  std::function<Body()> read_body;
};

struct Response {
  Response(int with_status, std::string of_type, std::string text)
      : status(with_status),
        type(std::move(of_type)),
        body(std::make_shared<const std::string>(std::move(text))) {}

  int status;
  std::string type;
  std::shared_ptr<const std::string> body;
  std::map<std::string, std::string> headers;
  bool is_chunked = false;
};

Response plain_text(std::string text, int status = 200);
Response method_not_allowed(const std::string& allowed);

struct ServerOptions {
  plugin::Address address;
  std::size_t threads;
  std::size_t max_body_bytes = 0;
  // Called on many threads. What it throws is answered with status 500.
  std::function<Response(const Request&)> answer;
  // Called if connections can no longer be accepted.
  std::function<void()> on_failure;
};

// Serves until it is destroyed, which waits for the answers that are being made.
class Server {
 public:
  // Throws `system` if it cannot listen.
  explicit Server(ServerOptions options);
  ~Server();

 private:
  class Listener;
  std::unique_ptr<Listener> listener_;
};

}  // namespace starcat::http
