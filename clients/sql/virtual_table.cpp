#include "clients/sql/virtual_table.hpp"

#include <sstream>

#include "clients/sql/geometry/values.hpp"
#include "store/error.hpp"

namespace starcat::sql {
namespace {

struct TableHandle : sqlite3_vtab {
  std::string name;
  std::unique_ptr<VirtualTable> table;
};

struct CursorHandle : sqlite3_vtab_cursor {
  std::shared_ptr<Snapshot> snapshot;
  const char* plan_text = nullptr;  // SQLite keeps it in one place while the statement lives
  std::unique_ptr<Cursor> cursor;
};

TableHandle& table_of(sqlite3_vtab* base) { return *static_cast<TableHandle*>(base); }
Cursor& cursor_of(sqlite3_vtab_cursor* base) { return *static_cast<CursorHandle*>(base)->cursor; }

// SQLite carries a plan from the planner to the cursor as text.
std::string encode(const QueryPlan& plan) {
  std::string text = fmt::format("{} {}", plan.method, plan.used_columns);
  for (const Term& term : plan.terms) {
    text += fmt::format(" {} {} {:d}", term.column, term.comparison, term.trusted);
  }
  return text;
}

QueryPlan decode(const char* text) {
  std::istringstream words(text);
  QueryPlan plan;
  words >> plan.method >> plan.used_columns;
  for (Term term; words >> term.column >> term.comparison >> term.trusted;)
    plan.terms.push_back(term);
  return plan;
}

template <typename Action>
int guarded(sqlite3_vtab* base, const Action& action) {
  try {
    action();
    return SQLITE_OK;
  } catch (const std::exception& error) {
    sqlite3_free(base->zErrMsg);
    base->zErrMsg = sqlite3_mprintf("%s: %s", table_of(base).name.c_str(), error.what());
    return SQLITE_ERROR;
  }
}

int connect(sqlite3* database, void* maker, int /*count*/, const char* const* words,
            sqlite3_vtab** base, char** message) {
  try {
    auto handle = std::make_unique<TableHandle>();
    handle->name = words[0];
    handle->table = (*static_cast<TableMaker*>(maker))();
    const std::string schema = fmt::format("CREATE TABLE x({})", handle->table->declaration());
    check(database, sqlite3_declare_vtab(database, schema.c_str()));
    sqlite3_vtab_config(database, SQLITE_VTAB_INNOCUOUS);
    *base = handle.release();
    return SQLITE_OK;
  } catch (const std::exception& error) {
    *message = sqlite3_mprintf("%s", error.what());
    return SQLITE_ERROR;
  }
}

int best_index(sqlite3_vtab* base, sqlite3_index_info* request) {
  const int status = guarded(base, [&] {
    std::optional<QueryPlan> plan = table_of(base).table->plan(*request);
    if (!plan) return;
    plan->used_columns = request->colUsed;
    request->idxStr = sqlite3_mprintf("%s", encode(*plan).c_str());
    request->needToFreeIdxStr = 1;
  });
  return status == SQLITE_OK && request->idxStr == nullptr ? SQLITE_CONSTRAINT : status;
}

// SQLite opens a subquery's next cursor before it closes the last, so the generation stays pinned.
int open_cursor(sqlite3_vtab* base, sqlite3_vtab_cursor** cursor) {
  return guarded(base, [&] {
    auto handle = std::make_unique<CursorHandle>();
    handle->snapshot = table_of(base).table->attached.pin();
    *cursor = handle.release();
  });
}

int filter(sqlite3_vtab_cursor* base, int /*number*/, const char* plan_text, int count,
           sqlite3_value** values) {
  return guarded(base->pVtab, [&] {
    auto& handle = *static_cast<CursorHandle*>(base);
    if (handle.plan_text != plan_text) {
      handle.cursor = table_of(base->pVtab).table->open(decode(plan_text), *handle.snapshot);
      handle.plan_text = plan_text;
    }
    handle.cursor->rows.clear();
    handle.cursor->start({{values, static_cast<std::size_t>(count)}});
  });
}

int find_function(sqlite3_vtab* /*base*/, int arity, const char* name,
                  void (**function)(sqlite3_context*, int, sqlite3_value**), void** /*data*/) {
  if (arity != 2 || !equal_ignoring_case(name, inside_function)) return 0;
  *function = test_inside;
  return inside_constraint;
}

constexpr sqlite3_module module = {
    .xConnect = connect,
    .xBestIndex = best_index,
    .xDisconnect =
        [](sqlite3_vtab* base) {
          delete &table_of(base);
          return SQLITE_OK;
        },
    .xOpen = open_cursor,
    .xClose =
        [](sqlite3_vtab_cursor* base) {
          delete static_cast<CursorHandle*>(base);
          return SQLITE_OK;
        },
    .xFilter = filter,
    .xNext =
        [](sqlite3_vtab_cursor* base) {
          return guarded(base->pVtab, [&] { cursor_of(base).rows.next(); });
        },
    .xEof = [](sqlite3_vtab_cursor* base) { return cursor_of(base).rows.done() ? 1 : 0; },
    .xColumn =
        [](sqlite3_vtab_cursor* base, sqlite3_context* context, int column) {
          return guarded(base->pVtab, [&] {
            cursor_of(base).rows.read_row();
            cursor_of(base).read(context, column);
          });
        },
    .xRowid =
        [](sqlite3_vtab_cursor* base, sqlite3_int64* rowid) {
          return guarded(base->pVtab, [&] {
            cursor_of(base).rows.read_row();
            *rowid = cursor_of(base).rows.objid();
          });
        },
    .xFindFunction = find_function,
};

}  // namespace

void take_constraint(sqlite3_index_info& request, int index, QueryPlan& plan, bool trusted) {
  const auto& constraint = request.aConstraint[index];
  // The rowid, which is column -1, is the objid in column 0.
  plan.terms.push_back(
      {static_cast<std::size_t>(std::max(constraint.iColumn, 0)), constraint.op, trusted});
  request.aConstraintUsage[index].argvIndex = static_cast<int>(plan.terms.size());
  request.aConstraintUsage[index].omit = trusted ? 1 : 0;
}

void define_table(sqlite3* database, const std::string& name, TableMaker make) {
  const auto destroy = [](void* maker) { delete static_cast<TableMaker*>(maker); };
  check(database, sqlite3_create_module_v2(database, name.c_str(), &module,
                                           new TableMaker(std::move(make)), destroy));
}

}  // namespace starcat::sql
