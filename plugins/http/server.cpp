#include "plugins/http/server.hpp"

#include <cstring>
#include <future>

#include "plugins/http/connection.hpp"
#include "store/error.hpp"
#include "store/formats/decoding/strings.hpp"

namespace starcat::http {
namespace {

constexpr std::size_t most_parts = 100;
constexpr std::size_t longest_posted_path = 1000;  // httplib matches it by recursion

Body read_within(std::size_t most, const httplib::Request& request,
                 const httplib::ContentReader& read) {
  Body body;
  std::size_t size = 0;
  bool fits =
      plugin::read_number(request.get_header_value("Content-Length")) <= static_cast<double>(most);
  const auto add_to = [&](std::string& bytes, const char* data, std::size_t count) {
    fits = (size += count) <= most;
    if (fits) bytes.append(data, count);
    return fits;
  };
  const auto begin_part = [&](const httplib::MultipartFormData& part) {
    body.parts.push_back({part.name, ""});
    return body.parts.size() <= most_parts;
  };
  const auto add_to_part = [&](const char* data, std::size_t count) {
    return !body.parts.empty() && add_to(body.parts.back().value, data, count);
  };
  const auto add_to_whole = [&](const char* data, std::size_t count) {
    return add_to(body.bytes, data, count);
  };
  if (!request.has_header("Content-Length") && !request.has_header("Transfer-Encoding")) return {};
  if (fits &&
      (request.is_multipart_form_data() ? read(begin_part, add_to_part) : read(add_to_whole)))
    return body;
  if (!fits) fail(ErrorCode::too_large, "the request is longer than the limit of {} bytes", most);
  fail(ErrorCode::bad_request,
       "the request's body is cut short, or malformed, or has over {} parts", most_parts);
}

Request describe(const httplib::Request& theirs) {
  const std::size_t mark = theirs.target.find('?');
  Request request = {.method = theirs.method,
                     .path = theirs.path,
                     .query = mark == formats::npos ? "" : theirs.target.substr(mark + 1),
                     .local_address = theirs.local_addr,
                     .read_body = [] { return Body(); }};
  for (const auto& [name, value] : theirs.headers) {
    std::string& values = request.headers[formats::lower_case(name)];
    values += (values.empty() ? "" : ", ") + value;
  }
  return request;
}

// httplib would compress a plain body at its slowest setting. It leaves a provider's alone.
void send(const Response& ours, httplib::Response& theirs) {
  theirs.status = ours.status;
  theirs.set_header("Server", "starcat/" STARCAT_VERSION);
  theirs.set_header("X-Content-Type-Options", "nosniff");
  for (const auto& [name, value] : ours.headers) theirs.set_header(name, value);
  const auto& body = ours.body;
  if (body->empty()) return theirs.set_header("Content-Type", ours.type);
  if (ours.is_chunked) {
    theirs.set_chunked_content_provider(ours.type, [body](std::size_t, httplib::DataSink& out) {
      if (!out.write(body->data(), body->size())) return false;
      out.done();
      return true;
    });
  } else {
    theirs.set_content_provider(body->size(), ours.type,
                                [body](std::size_t at, std::size_t size, httplib::DataSink& out) {
                                  return out.write(body->data() + at, size);
                                });
  }
}

}  // namespace

std::string Request::header(const std::string& name) const {
  const auto found = headers.find(name);
  return found == headers.end() ? "" : found->second;
}

Response plain_text(std::string text, int status) {
  return {status, "text/plain; charset=utf-8", std::move(text)};
}

Response method_not_allowed(const std::string& allowed) {
  Response response = plain_text("", 405);
  response.headers["Allow"] = allowed;
  return response;
}

class Server::Listener : httplib::Server {
 public:
  explicit Listener(ServerOptions options) : options_(std::move(options)) {
    new_task_queue = [this] { return new httplib::ThreadPool(options_.threads); };
    set_tcp_nodelay(true);
    route();
    bind();
    listening_ = std::async(std::launch::async, [this] {
      if (!listen_after_bind()) options_.on_failure();
    });
    // Until then, httplib ignores a request to stop.
    while (!is_running() &&
           listening_.wait_for(std::chrono::milliseconds(1)) == std::future_status::timeout) {
    }
  }

  ~Listener() override {
    stop();
    listening_.wait();
  }

 private:
  // httplib's defaults would share the port with another server, and queue only five connections.
  void bind() {
    int listener = -1;
    set_socket_options([&listener](int socket) {
      const int on = 1;
      setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
      listener = socket;
    });
    errno = 0;
    if (!bind_to_port(options_.address.host, options_.address.port) ||
        ::listen(listener, SOMAXCONN) != 0) {
      const char* reason = listener < 0 ? "the host is unknown" : std::strerror(errno);
      fail(ErrorCode::system, "cannot listen on {}: {}", options_.address.to_string(), reason);
    }
    set_socket_options(nullptr);
  }

  // Only a handler of POST is given the means to read a body.
  void route() {
    set_pre_routing_handler([this](const httplib::Request& request, httplib::Response& response) {
      if (request.method == "POST" && request.path.size() <= longest_posted_path) {
        return HandlerResponse::Unhandled;
      }
      answer(describe(request), response);
      return HandlerResponse::Handled;
    });
    Post(R"([\s\S]*)", [this](const httplib::Request& theirs, httplib::Response& response,
                              const httplib::ContentReader& read) {
      Request request = describe(theirs);
      request.read_body = [&] { return read_within(options_.max_body_bytes, theirs, read); };
      answer(request, response);
    });
  }

  void answer(const Request& request, httplib::Response& response) const {
    try {
      send(options_.answer(request), response);
    } catch (const std::exception& error) {
      send(plain_text(error.what(), 500), response);
    }
  }

  bool process_and_close_socket(int socket) override {
    Connection connection(socket, [this] { return svr_sock_ == INVALID_SOCKET; });
    return process(connection, [&](httplib::Request& request) {
      connection.allow_body(2 * options_.max_body_bytes);  // chunks and parts have heads too
      // A server may ignore Range, and httplib mistakes the length of one that lies past the end.
      request.ranges.clear();
    });
  }

  // Later versions of httplib are also told the addresses.
  bool process(auto& connection, const std::function<void(httplib::Request&)>& after_head) {
    bool closed = false;
    if constexpr (requires { this->process_request(connection, true, closed, after_head); }) {
      return this->process_request(connection, true, closed, after_head);
    } else {
      std::string remote, local;
      int remote_port = 0, local_port = 0;
      connection.get_remote_ip_and_port(remote, remote_port);
      connection.get_local_ip_and_port(local, local_port);
      return this->process_request(connection, remote, remote_port, local, local_port, true, closed,
                                   after_head);
    }
  }

  const ServerOptions options_;
  std::future<void> listening_;
};

Server::Server(ServerOptions options) : listener_(std::make_unique<Listener>(std::move(options))) {}

Server::~Server() = default;

}  // namespace starcat::http
