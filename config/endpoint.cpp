#include "config/endpoint.hpp"

#include <arpa/inet.h>
#include <sys/un.h>

#include <charconv>

#include "store/error.hpp"

namespace starcat {
namespace {

Endpoint parse_ipc(std::string_view name, const std::filesystem::path& folder) {
  if (name.empty() || name.starts_with('@') || name.starts_with('*')) {
    fail(ErrorCode::bad_input, "ipc://{} names no file, and a file's permissions guard a socket",
         name);
  }
  const std::filesystem::path path = std::filesystem::absolute(folder / name).lexically_normal();
  constexpr std::size_t longest = sizeof(sockaddr_un::sun_path) - 1;
  if (path.native().size() > longest) {
    fail(ErrorCode::bad_input, "the socket path {} is over {} bytes long; choose a shorter one",
         path.string(), longest);
  }
  return {.path = path};
}

Endpoint parse_tcp(std::string_view address) {
  const std::size_t colon = address.rfind(':');
  const std::string_view digits = colon == std::string_view::npos ? "" : address.substr(colon + 1);
  std::uint16_t port = 0;
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), port);
  if (colon == 0 || port == 0 || error != std::errc() || end != digits.data() + digits.size()) {
    fail(ErrorCode::bad_input, "tcp://{} needs a host and a port, as in tcp://127.0.0.1:8420",
         address);
  }
  const std::string_view host = address.substr(0, colon);
  // ZeroMQ looks up no names when it binds.
  return {.host = std::string(host == "localhost" ? "127.0.0.1" : host), .port = port};
}

}  // namespace

bool Endpoint::is_local() const {
  if (is_ipc() || host == "lo" || host == "[::1]") return true;
  in_addr number{};
  return inet_pton(AF_INET, host.c_str(), &number) == 1 &&
         ntohl(number.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
}

std::string Endpoint::address() const {
  return is_ipc() ? "ipc://" + path.string() : fmt::format("tcp://{}:{}", host, port);
}

Endpoint parse_endpoint(std::string_view text, const std::filesystem::path& folder) {
  constexpr std::size_t scheme = std::string_view("ipc://").size();
  if (text.starts_with("ipc://")) return parse_ipc(text.substr(scheme), folder);
  if (text.starts_with("tcp://")) return parse_tcp(text.substr(scheme));
  fail(ErrorCode::bad_input, "'{}' is not an endpoint; write ipc:///PATH or tcp://ADDRESS:PORT",
       text);
}

}  // namespace starcat
