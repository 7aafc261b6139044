#include "clients/sql/database/database.hpp"

#include <algorithm>
#include <mutex>

#include "clients/sql/binding.hpp"
#include "clients/sql/database/result.hpp"
#include "clients/sql/definitions.hpp"
#include "clients/sql/geometry/values.hpp"

namespace starcat::sql {
namespace {

using Connection = std::unique_ptr<sqlite3, decltype(&sqlite3_close)>;
using Statement = std::unique_ptr<sqlite3_stmt, decltype(&sqlite3_finalize)>;

// In memory, until it outgrows its cache and spills to a temporary file.
Connection open_temporary() {
  sqlite3* opened = nullptr;
  const int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX;
  const int status = sqlite3_open_v2("", &opened, flags, nullptr);
  Connection connection(opened, sqlite3_close);
  check(opened, status);
  return connection;
}

// SQLite shows its table of routines only to an extension that it is starting.
void use_linked_sqlite() {
  static const sqlite3_api_routines* routines = nullptr;
  const auto note = +[](sqlite3*, char**, const sqlite3_api_routines* shown) {
    routines = shown;
    return SQLITE_OK;
  };
  const auto entry = reinterpret_cast<void (*)()>(note);
  sqlite3_config(SQLITE_CONFIG_MEMSTATUS, 0);  // or every allocation takes a lock
  sqlite3_auto_extension(entry);
  open_temporary();
  sqlite3_cancel_auto_extension(entry);
  if (routines == nullptr) fail(ErrorCode::system, "this SQLite was built without extensions");
  use_sqlite(routines);
}

int bind(sqlite3_stmt* statement, int parameter, const Column& column, std::size_t row) {
  if (column.is_null(row)) return sqlite3_bind_null(statement, parameter);
  if (is_real(column.type()))
    return sqlite3_bind_double(statement, parameter, widened(column, row));
  if (is_integer(column.type()))
    return sqlite3_bind_int64(statement, parameter, column.integer(row));
  const std::string_view text = column.text(row);
  return sqlite3_bind_text64(statement, parameter, text.data(), text.size(), SQLITE_STATIC,
                             SQLITE_UTF8);
}

std::string repeated(std::string_view item, std::size_t times) {
  std::string list(item);
  for (std::size_t i = 1; i < times; ++i) list.append(",").append(item);
  return list;
}

// Declaring a virtual table asks leave to update the schema, though it writes nothing.
int allow_only_reading(void* /*data*/, int action, const char* name, const char* /*column*/,
                       const char* /*database*/, const char* /*trigger*/) {
  if (action == SQLITE_UPDATE && std::string_view(name) == "sqlite_master") return SQLITE_IGNORE;
  const bool reads = action == SQLITE_SELECT || action == SQLITE_READ || action == SQLITE_FUNCTION;
  return reads ? SQLITE_OK : SQLITE_DENY;
}

}  // namespace

struct Database::State {
  // Takes the first statement off the text. Null if that was only space and comments.
  Statement prepare(const char*& text) const {
    sqlite3_stmt* statement = nullptr;
    if (sqlite3_prepare_v2(connection.get(), text, -1, &statement, &text) != SQLITE_OK) refuse();
    return {statement, sqlite3_finalize};
  }

  bool step(const Statement& statement) const {
    const int status = sqlite3_step(statement.get());
    if (status != SQLITE_ROW && status != SQLITE_DONE) refuse();
    return status == SQLITE_ROW;
  }

  void execute(const std::string& statements) const {
    if (sqlite3_exec(connection.get(), statements.c_str(), nullptr, nullptr, nullptr) !=
        SQLITE_OK) {
      refuse();
    }
  }

  // Rows go in by the batch, which takes half the time. Returns the first that did not fill one.
  std::size_t insert(const std::string& name, const Table& table, std::size_t row,
                     std::size_t batch) const {
    const std::string values = repeated("(" + repeated("?", table.columns.size()) + ")", batch);
    const std::string text = fmt::format("INSERT INTO {} VALUES {}", quoted_name(name), values);
    const char* rest = text.c_str();
    const Statement statement = prepare(rest);
    while (row + batch <= table.rows()) {
      int parameter = 0;
      for (const std::size_t end = row + batch; row < end; ++row) {
        for (const Column& column : table.columns) {
          check(connection.get(), bind(statement.get(), ++parameter, column, row));
        }
      }
      step(statement);
      sqlite3_reset(statement.get());
    }
    return row;
  }

  [[noreturn]] void refuse() const {
    const int status = sqlite3_errcode(connection.get());
    if (status == SQLITE_INTERRUPT) deadline.check();
    if (std::string_view(sqlite3_errmsg(connection.get())) == "parser stack overflow") {
      fail(ErrorCode::bad_request, "the statement is nested too deeply for SQLite {}",
           sqlite3_libversion());
    }
    const bool of_system = status == SQLITE_FULL || status == SQLITE_IOERR ||
                           status == SQLITE_NOMEM || status == SQLITE_CANTOPEN;
    const ErrorCode code = of_system ? ErrorCode::system : ErrorCode::bad_request;
    throw Error(session->last_failure.value_or(code), sqlite3_errmsg(connection.get()));
  }

  Deadline deadline;
  std::list<Table> given;  // what the session can see of the user's tables
  std::shared_ptr<Session> session = std::make_shared<Session>();
  Connection connection = open_temporary();
};

Database::Database(protocol::Responder& responder)
    : Database(responder, responder.ask<protocol::Status>(protocol::AskStatus{}).catalogs) {}

Database::Database(protocol::Responder& responder, std::vector<protocol::CatalogStatus> catalogs) {
  static std::once_flag once;
  std::call_once(once, use_linked_sqlite);
  state_ = std::make_unique<State>();
  sqlite3* database = state_->connection.get();
  // A misspelt "column" is to be an error, as in PostgreSQL, and not a string.
  sqlite3_db_config(database, SQLITE_DBCONFIG_DQS_DML, 0, nullptr);
  state_->execute("PRAGMA cache_size = -262144");  // KiB
  define_helpers(database);
  state_->session->attach(database, {&responder, [](protocol::Responder*) {}}, std::move(catalogs));
}

Database::~Database() = default;

void Database::define(const std::string& name, std::size_t arity,
                      double (*compute)(std::span<const double>)) {
  const auto call = [compute, numbers = std::vector<double>(arity)](
                        sqlite3_context* context, const SqlValues& given) mutable {
    for (std::size_t i = 0; i < numbers.size(); ++i) numbers[i] = given.number(i);
    sqlite3_result_double(context, compute(numbers));
  };
  define_function(state_->connection.get(), name, static_cast<int>(arity), pure, call);
}

void Database::add_table(const std::string& name, Table table) {
  if (table.columns.empty()) fail(ErrorCode::bad_input, "table '{}' has no columns", name);
  std::vector<std::string> taken;
  std::string columns;
  for (const Column& column : table.columns) {
    columns +=
        fmt::format("{}{} {}", columns.empty() ? "" : ", ",
                    quoted_name(claim_name(taken, column.info.name)), declared_type(column.type()));
  }
  state_->execute(fmt::format("CREATE TABLE {}({}); BEGIN", quoted_name(name), columns));
  const std::size_t batch = std::max<std::size_t>(256 / table.columns.size(), 1);
  state_->insert(name, table, state_->insert(name, table, 0, batch), 1);
  state_->execute("COMMIT");

  std::erase_if(table.columns,
                [](const Column& column) { return column.type() != ColumnType::float64; });
  state_->session->tables_in_view.push_back(&state_->given.emplace_back(std::move(table)));
}

void Database::run(std::string_view statements, const PageHandler& handle) {
  if (statements.find('\0') != std::string_view::npos) {
    fail(ErrorCode::bad_request, "the SQL holds a zero byte; save it as UTF-8");
  }
  const std::string text(statements);
  for (const char* rest = text.c_str(); *rest != '\0';) {
    state_->session->last_failure.reset();
    const Statement statement = state_->prepare(rest);
    if (!statement) continue;
    if (sqlite3_bind_parameter_count(statement.get()) > 0) {
      const char* parameter = sqlite3_bind_parameter_name(statement.get(), 1);
      fail(ErrorCode::bad_request, "the parameter {} has no value; write one in its place",
           parameter != nullptr ? parameter : "?");
    }
    const auto step = [&] { return state_->step(statement); };
    deliver_result(statement.get(), step, handle);
  }
}

void Database::confine(const Deadline& deadline) {
  sqlite3* database = state_->connection.get();
  state_->execute(
      "PRAGMA case_sensitive_like = 1; PRAGMA cache_size = -65536; PRAGMA query_only = 1");
  sqlite3_db_config(database, SQLITE_DBCONFIG_ENABLE_LOAD_EXTENSION, 0, nullptr);
  sqlite3_limit(database, SQLITE_LIMIT_ATTACHED, 0);
  sqlite3_limit(database, SQLITE_LIMIT_LENGTH, 1 << 20);
  sqlite3_limit(database, SQLITE_LIMIT_LIKE_PATTERN_LENGTH, 1000);
  sqlite3_set_authorizer(database, allow_only_reading, nullptr);
  state_->deadline = deadline;
  const auto is_due = [](void* state) {
    try {
      static_cast<State*>(state)->deadline.check();
      return 0;
    } catch (const Error&) {
      return 1;  // `refuse` throws it again, on this side of SQLite
    }
  };
  sqlite3_progress_handler(database, 1000, is_due, state_.get());
}

void Database::expect_circles(const std::string& statement) try {
  constexpr std::size_t most_circles = 1'000'000;
  const char* text = statement.c_str();
  const Statement prepared = state_->prepare(text);
  std::vector<Cone> circles;
  while (circles.size() < most_circles && state_->step(prepared)) {
    sqlite3_value* value = sqlite3_column_value(prepared.get(), 0);
    if (sqlite3_value_type(value) != SQLITE_NULL)
      circles.push_back(std::get<Cone>(shape_in(value)));
  }
  for (const Cone& circle : circles) state_->session->circles.add(circle);
} catch (const Error& error) {
  // A bad circle must fail only if a statement comes to look in it.
  if (error.code() != ErrorCode::bad_request) throw;
}

bool Database::select(const std::string& statement, const std::vector<ColumnInfo>& columns,
                      std::uint64_t max_rows, const std::function<bool(const Table&)>& take) {
  state_->session->last_failure.reset();
  const char* text = statement.c_str();
  const Statement prepared = state_->prepare(text);
  const auto step = [&] { return state_->step(prepared); };
  return deliver_typed(prepared.get(), step, columns, max_rows, take);
}

}  // namespace starcat::sql
