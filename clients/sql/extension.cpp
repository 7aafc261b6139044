// The loadable extension, for the sqlite3 shell and any other program with a SQLite.
#include <cstdlib>

#include "clients/sql/binding.hpp"
#include "clients/sql/common/daemon_options.hpp"
#include "clients/sql/definitions.hpp"
#include "daemon/service/service.hpp"

namespace starcat::sql {
namespace {

using SharedResponder = std::shared_ptr<protocol::Responder>;

// starcat_connect(endpoints [, timeout_s [, server_key, client_key_file]])
SharedResponder connect_daemon(const SqlValues& given) {
  const bool has_timeout = given.values.size() > 1, has_keys = given.values.size() > 2;
  return std::make_shared<protocol::Client>(
      daemon_options(given.text(0), has_timeout ? std::optional(given.number(1)) : std::nullopt,
                     has_keys ? given.text(2) : "", has_keys ? given.text(3) : ""));
}

// starcat_open(directory)
SharedResponder open_store(const SqlValues& given) {
  return std::make_shared<LocalResponder>(
      ServiceSettings{.tablespaces = {{default_tablespace, given.text(0)}}});
}

// Whether there is a daemon to ask at loading. One that is absent would cost a time-out, and the
// user may have another in mind.
bool has_default_daemon() {
  if (const char* endpoints = std::getenv("STARCAT_ENDPOINT")) return *endpoints != '\0';
  const std::string_view endpoint = protocol::system_endpoint;
  std::error_code ignored;
  return std::filesystem::exists(endpoint.substr(endpoint.find("//") + 2), ignored);
}

void load(sqlite3* database) {
  const auto session = std::make_shared<Session>();
  if (has_default_daemon()) session->attach(database, std::make_shared<protocol::Client>());
  define_helpers(database);
  // DIRECTONLY keeps a view or a trigger in someone else's file from opening connections.
  const auto define_opener = [&](const char* name, int arity,
                                 SharedResponder (*open)(const SqlValues&)) {
    define_function(database, name, arity, SQLITE_DIRECTONLY,
                    [=](sqlite3_context* context, const SqlValues& given) {
                      const std::size_t catalogs = session->attach(database, open(given));
                      sqlite3_result_int64(context, static_cast<std::int64_t>(catalogs));
                    });
  };
  for (const int arity : {1, 2, 4}) define_opener("starcat_connect", arity, connect_daemon);
  define_opener("starcat_open", 1, open_store);
}

}  // namespace
}  // namespace starcat::sql

extern "C" [[gnu::visibility("default")]] int sqlite3_starcat_init(
    sqlite3* database, char** message, const sqlite3_api_routines* routines) {
  try {
    starcat::sql::use_sqlite(routines);
    starcat::sql::load(database);
    return SQLITE_OK;
  } catch (const std::exception& error) {
    *message = routines->mprintf("%s", error.what());
    return SQLITE_ERROR;
  }
}
