#include "clients/sql/common/snapshot.hpp"

namespace starcat::sql {

Snapshot::Snapshot(std::shared_ptr<protocol::Responder> responder,
                   const protocol::CatalogStatus& catalog, std::optional<ErrorCode>* last_failure)
    : view{catalog.name, catalog.generation},
      rows(catalog.rows),
      responder_(std::move(responder)),
      last_failure_(last_failure) {}

protocol::Reply Snapshot::respond(const protocol::Request& request) {
  const auto note = [this](std::optional<ErrorCode> code) {
    if (last_failure_ != nullptr) *last_failure_ = code;
  };
  note(ErrorCode::timed_out);  // stands if no reply comes
  protocol::Reply reply = responder_->respond(request);
  note(std::nullopt);
  if (auto* failure = std::get_if<protocol::Failure>(&reply.body)) {
    note(failure->code);
    if (failure->code == ErrorCode::replaced) failure->message = replaced_message();
  }
  return reply;
}

// By the least of requests: a status would cost more than most statements.
bool Snapshot::is_served() {
  try {
    ask<protocol::Stars>(
        protocol::Nearest{.view = view,
                          .radius = Angle::mas(1),
                          .columns = {.names = {protocol::row_column}, .only = true}});
    return true;
  } catch (const Error& error) {
    if (error.code() != ErrorCode::replaced) throw;
    return false;
  }
}

bool Snapshot::has_magnitudes() {
  if (!has_magnitudes_) {
    const protocol::Reply reply =
        responder_->respond({protocol::Get{.view = view, .filter = {.faintest = 0}}});
    const auto* failure = std::get_if<protocol::Failure>(&reply.body);
    has_magnitudes_ = failure == nullptr || failure->code != ErrorCode::bad_request;
  }
  return *has_magnitudes_;
}

std::string Snapshot::replaced_message() const {
  return fmt::format(
      "catalogue '{}' was replaced while a statement was reading it; run the statement again",
      view.catalog);
}

}  // namespace starcat::sql
