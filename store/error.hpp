// The one error type: a code for programs, and a sentence for people that says what was wrong,
// where, and what to do.
#pragma once

#include <fmt/core.h>

#include <cstdint>
#include <stdexcept>
#include <string>

namespace starcat {

// The values travel on the wire, so the list only grows.
enum class ErrorCode : std::uint8_t {
  internal,     // a fault of ours
  bad_request,  // an argument is wrong
  bad_input,    // the contents of a user's file are wrong
  not_found,    // no such catalogue, instrument or file
  conflict,     // it exists already, or someone else is changing it
  damaged,      // a catalogue's files are missing or corrupt
  replaced,     // the generation that was asked for is no longer served
  too_large,    // past a documented limit
  timed_out,
  busy,
  denied,
  system,  // the operating system refused: a full disk, a permission
  cancelled,
};

class Error : public std::runtime_error {
 public:
  Error(ErrorCode code, const std::string& message) : std::runtime_error(message), code_(code) {}
  ErrorCode code() const { return code_; }

 private:
  ErrorCode code_;
};

template <typename... Args>
[[noreturn]] void fail(ErrorCode code, fmt::format_string<Args...> message, Args&&... args) {
  throw Error(code, fmt::format(message, std::forward<Args>(args)...));
}

}  // namespace starcat
