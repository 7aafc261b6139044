#include "clients/sql/session.hpp"

#include <algorithm>

#include "clients/sql/binding.hpp"
#include "clients/sql/definitions.hpp"

namespace starcat::sql {
namespace {

std::vector<sqlite3_stmt*> running_statements(sqlite3* database) {
  std::vector<sqlite3_stmt*> running;
  for (sqlite3_stmt* one = nullptr; (one = sqlite3_next_stmt(database, one)) != nullptr;) {
    if (sqlite3_stmt_busy(one) != 0) running.push_back(one);
  }
  return running;
}

}  // namespace

void AttachedCatalog::rebind(protocol::CatalogStatus status) {
  status_ = std::move(status);
  pinned_.reset();
}

std::shared_ptr<Snapshot> AttachedCatalog::pin() {
  session.release_if_statements_ended();
  if (auto snapshot = pinned_.lock()) return snapshot;
  const auto make_snapshot = [this] {
    return std::make_shared<Snapshot>(session.responder(), status_, &session.last_failure);
  };
  auto snapshot = make_snapshot();
  if (!snapshot->is_served() || !status_.problem.empty()) {
    for (auto& catalog : snapshot->ask<protocol::Status>(protocol::AskStatus{}).catalogs) {
      if (catalog.name != name()) continue;
      if (!columns().empty() && catalog.columns != columns()) {
        session.last_failure = ErrorCode::replaced;
        fail(ErrorCode::replaced, "catalogue '{}' now has other columns; connect again to see them",
             name());
      }
      status_ = std::move(catalog);
    }
    snapshot = make_snapshot();
  }
  pinned_ = snapshot;
  return snapshot;
}

// SQLite counts a statement's runs as each begins. One whose count is set to 0 in the midst of a
// run is thereby known from the same statement run again, and from a new one at its address.
void Session::hold_for_statement(const std::shared_ptr<Snapshot>& snapshot) {
  if (std::find(held_.begin(), held_.end(), snapshot) == held_.end()) held_.push_back(snapshot);
  for (sqlite3_stmt* statement : running_statements(database_)) {
    sqlite3_stmt_status(statement, SQLITE_STMTSTATUS_RUN, 1);
  }
}

void Session::release_if_statements_ended() {
  if (held_.empty()) return;
  for (sqlite3_stmt* statement : running_statements(database_)) {
    if (sqlite3_stmt_status(statement, SQLITE_STMTSTATUS_RUN, 0) == 0) return;
  }
  held_.clear();
}

std::size_t Session::attach(sqlite3* database, std::shared_ptr<protocol::Responder> responder) {
  auto catalogs = responder->ask<protocol::Status>(protocol::AskStatus{}).catalogs;
  const std::size_t count = catalogs.size();
  attach(database, std::move(responder), std::move(catalogs));
  return count;
}

void Session::attach(sqlite3* database, std::shared_ptr<protocol::Responder> responder,
                     std::vector<protocol::CatalogStatus> catalogs) {
  if (!responder_) define_targets(database, shared_from_this());
  responder_ = std::move(responder);
  database_ = database;
  held_.clear();
  // Of names that differ only in case, which SQL cannot tell apart, the first is to win.
  std::reverse(catalogs.begin(), catalogs.end());
  for (protocol::CatalogStatus& catalog : catalogs) {
    const auto known =
        std::find_if(catalogs_.begin(), catalogs_.end(), [&](const AttachedCatalog& attached) {
          return equal_ignoring_case(attached.name(), catalog.name);
        });
    if (known == catalogs_.end()) {
      const SharedCatalog attached(shared_from_this(), &catalogs_.emplace_back(*this, catalog));
      define_catalog_table(database, attached);
      define_search_functions(database, attached);
      define_nearest(database, attached);
    } else {
      const bool reshaped = known->columns() != catalog.columns;
      known->rebind(std::move(catalog));
      if (reshaped) define_catalog_table(database, {shared_from_this(), &*known});
    }
  }
}

}  // namespace starcat::sql
