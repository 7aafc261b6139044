// The daemon's log: spdlog's default logger, on standard error. Safe to use from many threads.
#pragma once

#include <fmt/core.h>

#include <chrono>
#include <mutex>
#include <set>

#include "config/config.hpp"

namespace starcat {

// Lines begin with the time, or with a priority when standard error is the journal. Control
// characters are escaped, so that no text from a client can pass for a line of its own.
void start_log();
void set_log_level(LogLevel level);
void write_log(LogLevel level, std::string_view line);

template <typename... Args>
void log(LogLevel level, fmt::format_string<Args...> line, Args&&... args) {
  write_log(level, fmt::format(line, std::forward<Args>(args)...));
}

// For what a client can cause again and again: in any minute, ten lines at most and none twice.
class SparingLog {
 public:
  void write(LogLevel level, const std::string& line);

 private:
  std::mutex mutex_;  // guards the two below
  std::set<std::string> written_;
  std::chrono::steady_clock::time_point until_;
};

}  // namespace starcat
