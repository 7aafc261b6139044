#pragma once

#include <exception>
#include <string>
#include <string_view>

namespace starcat::web {

// A request that could not be answered, as HTTP puts it.
struct Failure {
  int status;
  std::string message;
};

// Also logs it, sparingly, since some clients show their user nothing of a refusal.
Failure report_failure(std::string_view service, const std::exception& error);

}  // namespace starcat::web
