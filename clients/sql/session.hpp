// What one SQLite connection knows of the catalogues. SQLite lets one thread in at a time.
#pragma once

#include <list>
#include <memory>

#include "clients/sql/common/snapshot.hpp"
#include "clients/sql/geometry/circles.hpp"

struct sqlite3;

namespace starcat::sql {

class Session;

// A catalogue as SQL knows it. It lives as long as its session.
class AttachedCatalog {
 public:
  AttachedCatalog(Session& owner, protocol::CatalogStatus status)
      : session(owner), status_(std::move(status)) {}

  const std::string& name() const { return status_.name; }
  const std::vector<ColumnInfo>& columns() const { return status_.columns; }
  void rebind(protocol::CatalogStatus status);

  // The generation that a running statement holds, or else the one being served. Throws if the
  // catalogue is gone or damaged, or has other columns than its table was made with.
  std::shared_ptr<Snapshot> pin();

  Session& session;

 private:
  protocol::CatalogStatus status_;
  std::weak_ptr<Snapshot> pinned_;
};

// The tables and functions that it defines keep it alive until the connection closes.
class Session : public std::enable_shared_from_this<Session> {
 public:
  // Gives each of the responder's catalogues its table and functions, and returns how many there
  // are. If it does not answer, the session stays as it was.
  std::size_t attach(sqlite3* database, std::shared_ptr<protocol::Responder> responder);
  // The same for these catalogues alone, whose tables have only the columns that are listed.
  void attach(sqlite3* database, std::shared_ptr<protocol::Responder> responder,
              std::vector<protocol::CatalogStatus> catalogs);
  const std::shared_ptr<protocol::Responder>& responder() const { return responder_; }

  // Keeps a generation pinned while any statement that is running now goes on. SQLite gives a
  // function no data that is sure to last so long, and does not tell it of a statement's end.
  void hold_for_statement(const std::shared_ptr<Snapshot>& snapshot);
  void release_if_statements_ended();

  TablesInView tables_in_view;
  // It must not change while a statement runs.
  ExpectedCircles circles;
  // Why the last request failed, if it did. SQLite passes on an error's words but not its code.
  std::optional<ErrorCode> last_failure;

 private:
  std::shared_ptr<protocol::Responder> responder_;
  std::list<AttachedCatalog> catalogs_;
  sqlite3* database_ = nullptr;
  std::vector<std::shared_ptr<Snapshot>> held_;
};

// Shares in the ownership of the catalogue's session.
using SharedCatalog = std::shared_ptr<AttachedCatalog>;

}  // namespace starcat::sql
