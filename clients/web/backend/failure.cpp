#include "clients/web/backend/failure.hpp"

#include "daemon/log/log.hpp"
#include "store/error.hpp"

namespace starcat::web {
namespace {

int status_for(ErrorCode code) {
  switch (code) {
    case ErrorCode::bad_request:
    case ErrorCode::bad_input:
    case ErrorCode::too_large: return 400;
    case ErrorCode::denied: return 403;
    case ErrorCode::not_found: return 404;
    case ErrorCode::conflict: return 409;
    case ErrorCode::internal:
    case ErrorCode::system: return 500;
    default: return 503;
  }
}

}  // namespace

Failure report_failure(std::string_view service, const std::exception& error) {
  static SparingLog refusals;
  const auto* ours = dynamic_cast<const Error*>(&error);
  const int status = status_for(ours != nullptr ? ours->code() : ErrorCode::internal);
  refusals.write(status < 500 ? LogLevel::info : LogLevel::warning,
                 fmt::format("{}: {}", service, error.what()));
  return {status, error.what()};
}

}  // namespace starcat::web
