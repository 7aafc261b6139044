// Serves each catalogue at /CATALOG as a Simple Cone Search, and lists them at /.
#include <httplib.h>

#include <cstring>
#include <future>

#include "plugins/conesearch/search.hpp"
#include "plugins/kit/host.hpp"

namespace starcat::conesearch {
namespace {

constexpr const char* keys[] = {"listen", "max_rows", nullptr};
constexpr int default_max_rows = 100'000;
constexpr std::size_t thread_count = 8;

// httplib would compress a plain body at its slowest setting. It leaves a provider's alone.
void send(httplib::Response& response, std::string body, const char* type) {
  const auto shared = std::make_shared<std::string>(std::move(body));
  response.set_content_provider(
      shared->size(), type, [shared](std::size_t offset, std::size_t size, httplib::DataSink& out) {
        return out.write(shared->data() + offset, size);
      });
}

struct Options {
  plugin::Address address;
  int max_rows;
};

Options read_options(const plugin::Settings& settings) {
  return {settings.address("listen").value_or(plugin::Address{"127.0.0.1", 8421}),
          settings.integer("max_rows", 1, 10'000'000).value_or(default_max_rows)};
}

class ConeServer {
 public:
  ConeServer(const plugin::Host& host, Options options)
      : host_(host), options_(std::move(options)) {
    http_.new_task_queue = [] { return new httplib::ThreadPool(thread_count); };
    http_.set_keep_alive_max_count(1);  // an idle connection would hold a thread
    http_.set_keep_alive_timeout(2);
    http_.set_tcp_nodelay(true);
    http_.set_pre_routing_handler([this](const auto& request, auto& response) {
      respond(request, response);
      return httplib::Server::HandlerResponse::Handled;
    });
    bind();
    host_.report_health(STARCAT_HEALTH_OK,
                        fmt::format("serving http://{}/", options_.address.to_string()));
    listening_ = std::async(std::launch::async, [this] {
      if (!http_.listen_after_bind()) {
        host_.report_health(STARCAT_HEALTH_FAILED, "it can no longer accept connections");
      }
    });
    // Until then, httplib ignores a request to stop.
    while (!http_.is_running() &&
           listening_.wait_for(std::chrono::milliseconds(1)) == std::future_status::timeout) {
    }
  }

  ~ConeServer() {
    http_.stop();
    listening_.wait();
  }

 private:
  // httplib's defaults would share the port with another daemon, and queue only five connections.
  void bind() {
    int listener = -1;
    http_.set_socket_options([&listener](int socket) {
      const int on = 1;
      setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
      listener = socket;
    });
    errno = 0;
    if (!http_.bind_to_port(options_.address.host, options_.address.port) ||
        listen(listener, SOMAXCONN) != 0) {
      const char* reason = listener < 0 ? "the host is unknown" : std::strerror(errno);
      fail(ErrorCode::system, "cannot listen on {}: {}", options_.address.to_string(), reason);
    }
    http_.set_socket_options(nullptr);
  }

  void respond(const httplib::Request& request, httplib::Response& response) {
    std::string catalog = request.path;
    if (catalog.starts_with('/')) catalog.erase(0, 1);
    if (catalog.ends_with('/')) catalog.pop_back();

    // A server may ignore Range, and httplib mistakes the length of one that lies past the end.
    const_cast<httplib::Request&>(request).ranges.clear();

    response.set_header("X-Content-Type-Options", "nosniff");
    if (request.method != "GET" && request.method != "HEAD") {
      response.status = 405;
      response.set_header("Allow", "GET, HEAD");
    } else if (catalog.empty()) {
      send(response, list_catalogs(), "text/plain; charset=utf-8");
    } else {
      send(response, search(host_, catalog, request.params, options_.max_rows), "text/xml");
    }
  }

  std::string list_catalogs() {
    std::string list = "Simple Cone Search. Add RA=&DEC=&SR=, in degrees, to one of these:\n";
    for (const auto& catalog : host_.ask<protocol::Status>(protocol::AskStatus{}).catalogs) {
      if (!catalog.problem.empty()) continue;
      list += fmt::format("http://{}/{}?\n", options_.address.to_string(), catalog.name);
    }
    return list;
  }

  plugin::Host host_;
  const Options options_;
  httplib::Server http_;
  std::future<void> listening_;
};

}  // namespace
}  // namespace starcat::conesearch

constinit const struct starcat_plugin starcat_plugin =
    starcat::plugin::entry_for<starcat::conesearch::ConeServer, starcat::conesearch::read_options>(
        starcat::conesearch::keys);
