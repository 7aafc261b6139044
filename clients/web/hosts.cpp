#include "clients/web/hosts.hpp"

#include <algorithm>

#include "store/error.hpp"
#include "store/formats/decoding/strings.hpp"
#include "store/table/table.hpp"

namespace starcat::web {
namespace {

// The port is left aside, since a tunnel changes it.
std::string host_in(const std::string& authority) {
  if (const auto address = plugin::read_address(authority)) return address->host;
  const bool has_brackets = authority.starts_with('[') && authority.ends_with(']');
  return has_brackets ? authority.substr(1, authority.size() - 2) : authority;
}

}  // namespace

std::string checked_authority(const http::Request& request, const std::vector<std::string>& names,
                              std::uint16_t port) {
  constexpr std::string_view ipv4_in_ipv6 = "::ffff:";
  std::string own = request.local_address;
  if (own.starts_with(ipv4_in_ipv6)) own.erase(0, ipv4_in_ipv6.size());
  std::string authority = request.header("host");
  if (authority.empty()) authority = plugin::Address{own, port}.to_string();  // no browser's

  const std::string host = host_in(authority);
  const auto is_host = [&host](const std::string& name) { return equal_ignoring_case(name, host); };
  if (!is_host(own) && !formats::is_one_of(host, "localhost 127.0.0.1 ::1") &&
      std::ranges::none_of(names, is_host)) {
    fail(ErrorCode::denied, "this server is not known as {}; if it should be, add --allow-host",
         formats::excerpt(host));
  }
  const std::string origin = request.header("origin");
  const bool is_own_origin = origin.empty() || equal_ignoring_case(origin, "http://" + authority) ||
                             equal_ignoring_case(origin, "https://" + authority);
  // A browser names no origin when it fetches an image or follows a link, but says which it is.
  const bool is_embedded = request.header("sec-fetch-site").ends_with("-site") &&
                           request.header("sec-fetch-dest") != "document";
  if (!is_own_origin || is_embedded) {
    fail(ErrorCode::denied, "a page from another site may not ask this server");
  }
  return authority;
}

}  // namespace starcat::web
