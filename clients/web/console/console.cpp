#include "clients/web/console/console.hpp"

#include <algorithm>

#include "clients/web/console/page_files.hpp"
#include "store/error.hpp"
#include "store/formats/decoding/strings.hpp"

namespace starcat::console {
namespace {

// Nothing comes from elsewhere, nothing is inline, and no text can be made into markup.
constexpr const char* content_policy =
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'; trusted-types 'none'";

std::string type_of(std::string_view file) {
  if (file.ends_with(".js")) return "text/javascript; charset=utf-8";
  if (file.ends_with(".css")) return "text/css; charset=utf-8";
  return file.ends_with(".svg") ? "image/svg+xml" : "text/html; charset=utf-8";
}

}  // namespace

http::Response respond(const http::Request& request, std::string_view file) {
  if (!request.is_get()) return http::method_not_allowed("GET, HEAD");
  const auto* found = std::ranges::find(page_files, file, &PageFile::path);
  if (found == std::end(page_files)) {
    fail(ErrorCode::not_found, "the console has no file '{}'; it is at /", formats::excerpt(file));
  }
  http::Response response(200, type_of(file), std::string(found->text));
  response.headers = {{"Content-Security-Policy", content_policy},
                      {"Referrer-Policy", "same-origin"},
                      {"Cache-Control", "no-cache"}};
  return response;
}

}  // namespace starcat::console
