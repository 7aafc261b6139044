// One connection to an archive, on libcurl.
#pragma once

#include <filesystem>
#include <functional>
#include <memory>

#include "store/error.hpp"

namespace starcat::fetch {

// A failure that may pass if the request is made again.
class Setback : public std::runtime_error {
 public:
  enum class Kind : std::uint8_t {
    outage,    // no connection, or a server that is busy or broken
    silence,   // the server took the request, and then too long
    cut,       // the answer broke off
    bad_data,  // it came whole, but is not what was asked for
  };
  Setback(Kind of, const std::string& cause, double asked_wait_s = 0)
      : std::runtime_error(cause), kind(of), retry_after_s(asked_wait_s) {}

  Kind kind;
  double retry_after_s;
};

struct LinkOptions {
  std::string proxy = {};  // else that of the environment
  double timeout_s = 300;  // the longest that a server may be silent
};

struct HttpStatus {
  long code = 0;
  double retry_after_s = 0;

  bool is_ok() const { return code == 200; }
  // Throws a Setback if the status is one that may pass, and otherwise not_found or `denied`.
  [[noreturn]] void raise(std::string_view detail = {}) const;
};

// For one thread, which must block SIGPIPE. Its calls throw a Setback, or an Error where trying
// again cannot help.
class Link {
 public:
  // Told the bytes that have come, and their total or 0, at least once a second. It may throw.
  using Watcher = std::function<void(std::uint64_t done, std::uint64_t total)>;

  explicit Link(LinkOptions options);

  // Puts the answer in `file`, whatever its status.
  HttpStatus ask(const std::string& url, const std::filesystem::path& file, const Watcher& watch);
  // Completes `file`, going on from what it holds if the server's copy is still the same. Returns
  // whether the server has said where it ends. A note of the copy is kept beside the file.
  bool download(const std::string& url, const std::filesystem::path& file, const Watcher& watch);

 private:
  class Transfer;

  LinkOptions options_;
  std::unique_ptr<void, void (*)(void*)> handle_;
};

// Removes a download, so that the next begins afresh.
void discard_download(const std::filesystem::path& file);

// With no final slash. Throws bad_request unless it is an address of HTTP or HTTPS.
std::string checked_url(std::string url);
// With no user or password, to be shown and recorded.
std::string public_url(const std::string& url);
std::string url_escaped(std::string_view text);

}  // namespace starcat::fetch
