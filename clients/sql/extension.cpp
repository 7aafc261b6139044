// The loadable extension, for the sqlite3 shell and any other program with a SQLite.
#include <cstdlib>

#include "clients/sql/binding.hpp"
#include "clients/sql/definitions.hpp"
#include "daemon/service/service.hpp"
#include "protocol/client.hpp"

namespace starcat::sql {
namespace {

using SharedResponder = std::shared_ptr<protocol::Responder>;

// starcat_connect(endpoints [, timeout_s [, server_key, client_key_file]])
SharedResponder connect_daemon(const SqlValues& given) {
  protocol::ClientOptions options{.endpoints = protocol::split_endpoints(given.text(0))};
  if (given.values.size() > 1) {
    const double seconds = given.number(1);
    if (seconds <= 0 || seconds > 86'400) {
      fail(ErrorCode::bad_request, "a time-out of {} is not from 0 to 86400 seconds", seconds);
    }
    options.timeout =
        std::chrono::ceil<std::chrono::milliseconds>(std::chrono::duration<double>(seconds));
  }
  if (given.values.size() > 2) {
    options.curve = {protocol::read_public_key(std::string(given.text(2))),
                     protocol::read_key_pair(given.text(3))};
  }
  return std::make_shared<protocol::Client>(std::move(options));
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
