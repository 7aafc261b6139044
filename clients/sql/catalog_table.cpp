// A catalogue as a table: objid, its own columns, then cx, cy, cz and the hidden ones.
#include <set>

#include "clients/sql/definitions.hpp"
#include "clients/sql/geometry/values.hpp"
#include "clients/sql/numeric_ids.hpp"
#include "clients/sql/restriction.hpp"
#include "clients/sql/row_cache.hpp"
#include "clients/sql/virtual_table.hpp"
#include "protocol/paging.hpp"

namespace starcat::sql {
namespace {

using Role = TableColumn::Role;

constexpr std::size_t most_terms = 32;  // keeps a filter within a daemon's limit on conditions

Role role_of(std::string_view name) {
  if (name == "id") return Role::id;
  if (name == "ra") return Role::ra;
  if (name == "dec") return Role::dec;
  return name == "mag" ? Role::magnitude : Role::other;
}

std::vector<TableColumn> table_columns(const std::vector<ColumnInfo>& own) {
  std::vector<std::string> taken = reserved_column_names();
  std::vector<TableColumn> columns = {
      {"objid", Role::objid, {protocol::row_column, ColumnType::int64}}};
  for (const ColumnInfo& info : own) {
    columns.push_back({claim_name(taken, info.name), role_of(info.name), info});
  }
  columns.insert(columns.end(), {{"cx", Role::cx},
                                 {"cy", Role::cy},
                                 {"cz", Role::cz},
                                 {point_column, Role::point},
                                 {rank_column, Role::rank, {"mag"}},
                                 {nearness_column, Role::nearness, {protocol::row_column}}});
  return columns;
}

// The integer that SQL would find equal to the value, if any.
std::optional<std::int64_t> integer_of(sqlite3_value* value) {
  if (!is_number(value)) return std::nullopt;
  const std::int64_t integer = sqlite3_value_int64(value);
  if (static_cast<double>(integer) != sqlite3_value_double(value)) return std::nullopt;
  return integer;
}

template <typename Visit>
void for_each_in(sqlite3_value* list, Visit visit) {
  sqlite3_value* value = nullptr;
  int status = sqlite3_vtab_in_first(list, &value);
  for (; status == SQLITE_OK && value != nullptr; status = sqlite3_vtab_in_next(list, &value))
    visit(value);
  if (status != SQLITE_OK && status != SQLITE_DONE) {
    fail(ErrorCode::internal, "an IN list cannot be read: {}", sqlite3_errstr(status));
  }
}

class CatalogCursor : public Cursor {
 public:
  CatalogCursor(const std::vector<TableColumn>& columns, QueryPlan plan, Snapshot& snapshot,
                Session& session)
      : columns_(columns),
        plan_(std::move(plan)),
        snapshot_(snapshot),
        session_(session),
        places_(columns.size()) {
    if (goes_by_magnitude()) fetch("mag");
    for (std::size_t i = 0; i < columns.size(); ++i) {
      if (!plan_.uses(i)) continue;
      if (columns[i].role < Role::cx) {
        places_[i] = fetch(columns[i].info.name);
      } else {
        ra_place_ = fetch("ra");
        dec_place_ = fetch("dec");
      }
    }
    if (plan_.method == "lookup") cache_.emplace(snapshot, fetched_);
    session_.tables_in_view.push_back(&rows.page());
  }
  CatalogCursor(const CatalogCursor&) = delete;
  CatalogCursor& operator=(const CatalogCursor&) = delete;
  ~CatalogCursor() override { std::erase(session_.tables_in_view, &rows.page()); }

  void start(const SqlValues& values) override {
    if (cache_) {
      if (const auto row = row_of(values.values[0]))
        rows.point_at(cache_->table(), cache_->find(*row));
    } else if (plan_.method == "objids") {
      start_objids(values.values[0]);
    } else if (plan_.method == "id" || plan_.method == "ids") {
      start_ids(values.values[0], plan_.method == "ids");
    } else {
      start_search(values);
    }
  }

  void read(sqlite3_context* context, std::size_t column) const override {
    const Role role = columns_[column].role;
    if (role == Role::nearness) {
      fail(ErrorCode::bad_request, "{} can only sort the stars of one circle or box",
           nearness_column);
    }
    if (role == Role::rank && rows.column(places_[column]).is_null(rows.row())) {
      return sqlite3_result_double(context, HUGE_VAL);
    }
    if (role < Role::cx) return set_result(context, rows.column(places_[column]), rows.row());
    const Position position = {rows.column(ra_place_).real(rows.row()),
                               rows.column(dec_place_).real(rows.row())};
    if (role == Role::point) return set_result(context, position);
    const Vector direction = to_vector(position);
    const double components[] = {direction.x, direction.y, direction.z};
    sqlite3_result_double(context, components[role - Role::cx]);
  }

 private:
  bool goes_by_magnitude() const { return plan_.method == "brightest" || plan_.method == "ranked"; }

  // Where the column will be in each page.
  std::size_t fetch(const std::string& name) {
    std::vector<std::string>& names = fetched_.names;
    const std::size_t place = std::find(names.begin(), names.end(), name) - names.begin();
    if (place == names.size()) names.push_back(name);
    return place;
  }

  std::optional<std::uint32_t> row_of(sqlite3_value* objid) const {
    const auto row = integer_of(objid);
    if (!row || *row < 0 || static_cast<std::uint64_t>(*row) >= snapshot_.rows) return std::nullopt;
    return static_cast<std::uint32_t>(*row);
  }

  Table ask_whole(protocol::Get get) {
    get.view = snapshot_.view;
    get.columns = fetched_;
    protocol::Stars stars = protocol::ask_all(snapshot_, get);
    if (stars.truncated) {
      fail(ErrorCode::too_large, "more stars share an id than fit in a reply; write +id to scan");
    }
    return std::move(stars.table);
  }

  void start_get(protocol::Get get) {
    if (!get.rows.empty() || !get.ids.empty()) rows.start(one_page(ask_whole(std::move(get))));
  }

  void start_rows(std::vector<std::uint32_t> wanted) {
    std::sort(wanted.begin(), wanted.end());
    wanted.erase(std::unique(wanted.begin(), wanted.end()), wanted.end());
    start_get({.rows = std::move(wanted)});
  }

  void start_objids(sqlite3_value* list) {
    std::vector<std::uint32_t> wanted;
    for_each_in(list, [&](sqlite3_value* objid) {
      if (const auto row = row_of(objid)) wanted.push_back(*row);
    });
    start_rows(std::move(wanted));
  }

  void start_ids(sqlite3_value* given, bool is_list) {
    const bool of_text = columns_[plan_.terms[0].column].info.type == ColumnType::text;
    std::set<std::string> ids;
    std::vector<std::uint32_t> of_numbers;
    const auto add = [&](sqlite3_value* id) {
      const int type = sqlite3_value_type(id);
      if (!of_text) {
        if (const auto number = integer_of(id)) ids.insert(std::to_string(*number));
      } else if (type == SQLITE_TEXT) {
        ids.emplace(text_of(id));
      } else if (type == SQLITE_INTEGER || type == SQLITE_FLOAT) {
        if (!numeric_ids_) numeric_ids_.emplace(snapshot_);
        numeric_ids_->add_rows(sqlite3_value_double(id), of_numbers);
      }
    };
    is_list ? for_each_in(given, add) : add(given);
    protocol::Get get = {.ids = {ids.begin(), ids.end()}};
    if (of_numbers.empty()) return start_get(std::move(get));
    if (!ids.empty()) {
      const Table found = ask_whole(std::move(get));
      for (const std::int64_t row : found.columns[0].integers()) of_numbers.push_back(row);
    }
    start_rows(std::move(of_numbers));
  }

  // Terms that are not trusted may differ from one start to the next.
  Restriction restriction_of(const SqlValues& values, bool only_trusted = false) const {
    Restriction restriction;
    for (std::size_t i = 0; i < plan_.terms.size(); ++i) {
      const auto [column, comparison, trusted] = plan_.terms[i];
      if (comparison == inside_constraint) {
        restriction.add(shape_in(values.values[i]));
      } else if (trusted) {
        restriction.add_exact(columns_[column], comparison, values.values[i]);
      } else if (!only_trusted) {
        restriction.add(columns_[column], comparison, values.values[i]);
      }
    }
    return restriction;
  }

  bool start_expected(const SqlValues& values, const Shape& shape) {
    const Cone* circle = std::get_if<Cone>(&shape);
    if (circle == nullptr || plan_.method != "inside" || session_.circles.all().empty())
      return false;
    if (!matches_) {
      matches_.emplace(snapshot_, session_.circles,
                       protocol::Crossmatch{.view = snapshot_.view,
                                            .filter = restriction_of(values, true).filter(),
                                            .columns = fetched_});
    }
    const auto found = matches_->find(*circle);
    if (found) rows.point_at(*found->table, found->begin, found->end - found->begin);
    return found.has_value();
  }

  void start_search(const SqlValues& values) {
    if (values.any_null()) return;
    const Restriction restriction = restriction_of(values);
    std::optional<Shape> shape = restriction.shape();
    const Filter filter = restriction.filter();
    if (!shape || ((filter.brightest || filter.faintest) && !snapshot_.has_magnitudes())) return;
    if (start_expected(values, *shape)) return;
    const Interval objids = restriction.objids();
    if (objids == Interval{} || restriction.bounds_the_sky()) {
      const protocol::Search search{snapshot_.view, std::move(*shape), filter, fetched_};
      if (goes_by_magnitude() && snapshot_.has_magnitudes()) {
        const Nulls nulls = plan_.method == "ranked" ? Nulls::last : Nulls::first;
        return rows.start(brightest_pages(snapshot_, search, nulls));
      }
      if (plan_.method == "nearest")
        return rows.start(search_pages(snapshot_, search, Order::separation));
      return rows.start(search_pages(snapshot_, search), search_counter(snapshot_, search));
    }
    const auto clipped = [this](double row) {
      return static_cast<std::uint64_t>(std::clamp(row, 0.0, static_cast<double>(snapshot_.rows)));
    };
    rows.start(range_pages(snapshot_,
                           {.view = snapshot_.view, .filter = filter, .columns = fetched_},
                           clipped(objids.low), clipped(objids.high + 1)));
  }

  const std::vector<TableColumn>& columns_;
  QueryPlan plan_;
  Snapshot& snapshot_;
  Session& session_;
  protocol::Columns fetched_{.names = {protocol::row_column}, .only = true};
  std::vector<std::size_t> places_;  // of each column of the table, among those fetched
  std::size_t ra_place_ = 0, dec_place_ = 0;
  std::optional<RowCache> cache_;
  std::optional<NumericIds> numeric_ids_;
  std::optional<CircleMatches> matches_;
};

class CatalogTable : public VirtualTable {
 public:
  explicit CatalogTable(AttachedCatalog& of) : VirtualTable(of) {
    // A disabled catalogue shows no columns. Pinning it says why, or finds it mended.
    if (attached.columns().empty()) attached.pin();
    columns_ = table_columns(attached.columns());
  }

  std::string declaration() const override {
    std::string text;
    for (const TableColumn& column : columns_) {
      text += fmt::format("{}{} {}{}", text.empty() ? "" : ", ", quoted_name(column.sql_name),
                          column.role == Role::point ? "BLOB" : declared_type(column.info.type),
                          column.is_hidden() ? " HIDDEN" : "");
    }
    return text;
  }

  std::optional<QueryPlan> plan(sqlite3_index_info& request) const override {
    if (sort_key(request, {}) == Role::nearness) return plan_search(request);
    if (auto by_objid = plan_lookup(request, Role::objid)) return by_objid;
    if (auto by_id = plan_lookup(request, Role::id)) return by_id;
    return plan_search(request);
  }

  std::unique_ptr<Cursor> open(QueryPlan plan, Snapshot& snapshot) const override {
    return std::make_unique<CatalogCursor>(columns_, std::move(plan), snapshot, attached.session);
  }

 private:
  static bool is_list(sqlite3_index_info& request, int index) {
    return sqlite3_vtab_in(&request, index, -1) != 0;
  }

  // The column of a constraint, or null if a request cannot carry that constraint.
  const TableColumn* constrained(sqlite3_index_info& request, int index) const {
    const auto& constraint = request.aConstraint[index];
    const bool equality = constraint.op == SQLITE_INDEX_CONSTRAINT_EQ;
    const bool ordering = constraint.op == SQLITE_INDEX_CONSTRAINT_LT ||
                          constraint.op == SQLITE_INDEX_CONSTRAINT_LE ||
                          constraint.op == SQLITE_INDEX_CONSTRAINT_GT ||
                          constraint.op == SQLITE_INDEX_CONSTRAINT_GE;
    if (constraint.usable == 0 || !(equality || ordering)) return nullptr;
    const TableColumn& column = columns_[std::max(constraint.iColumn, 0)];
    if (column.is_hidden()) return nullptr;
    if (column.info.type != ColumnType::text) return &column;
    const bool exact = equal_ignoring_case(sqlite3_vtab_collation(&request, index), "binary");
    return equality && exact ? &column : nullptr;
  }

  std::optional<QueryPlan> plan_lookup(sqlite3_index_info& request, Role key) const {
    for (int i = 0; i < request.nConstraint; ++i) {
      const TableColumn* column = constrained(request, i);
      if (column == nullptr || column->role != key) continue;
      if (request.aConstraint[i].op != SQLITE_INDEX_CONSTRAINT_EQ) continue;
      const bool many = sqlite3_vtab_in(&request, i, 1) != 0;
      QueryPlan plan{key == Role::objid ? (many ? "objids" : "lookup") : many ? "ids" : "id"};
      take_constraint(request, i, plan, key == Role::objid);
      request.estimatedRows = many ? 25 : 1;
      request.estimatedCost = static_cast<double>(request.estimatedRows) * 2;
      return plan;
    }
    return std::nullopt;
  }

  // The shapes that the position must be inside. One alone is searched as it is.
  std::size_t take_shapes(sqlite3_index_info& request, QueryPlan& plan) const {
    std::vector<int> shapes;
    for (int i = 0; i < request.nConstraint && shapes.size() < most_terms; ++i) {
      const auto& constraint = request.aConstraint[i];
      if (constraint.usable != 0 && constraint.op == inside_constraint &&
          columns_[std::max(constraint.iColumn, 0)].role == Role::point) {
        shapes.push_back(i);
      }
    }
    for (const int shape : shapes) take_constraint(request, shape, plan, shapes.size() == 1);
    return shapes.size();
  }

  // Whatever the catalogue's size, a search is made to look so costly that SQLite will always
  // prefer look-ups to it, and will scan it once rather than once for each row of another table.
  // But a shape looks cheap, and two still cheaper, so that a join by position is made through it.
  QueryPlan plan_search(sqlite3_index_info& request) const {
    QueryPlan plan{"scan"};
    const std::size_t shapes = take_shapes(request, plan);
    int bounds = 0;
    for (int i = 0; i < request.nConstraint && plan.terms.size() < most_terms; ++i) {
      const TableColumn* column = constrained(request, i);
      // SQLite would search again for each value of an IN list.
      if (column == nullptr || is_list(request, i)) continue;
      sqlite3_value* constant = nullptr;
      const bool is_constant = sqlite3_vtab_rhs_value(&request, i, &constant) == SQLITE_OK;
      take_constraint(request, i, plan, is_constant && is_exact(*column, constant));
      if (column->role == Role::objid || column->role >= Role::ra) ++bounds;
    }
    if (bounds > 0) plan.method = "bounded";
    if (shapes > 0) plan.method = "inside";
    if (const std::string_view sorted = sorted_method(sort_key(request, plan), shapes);
        !sorted.empty()) {
      plan.method = sorted;
      request.orderByConsumed = 1;
    }
    request.estimatedRows = std::int64_t{1} << (40 - 2 * std::min(bounds, 6));
    if (shapes > 0) request.estimatedRows = shapes == 1 ? 100 : 5;
    request.estimatedCost = static_cast<double>(request.estimatedRows);
    return plan;
  }

  // Empty unless the daemon can give that order.
  static std::string_view sorted_method(Role key, std::size_t shapes) {
    if (key == Role::magnitude) return "brightest";
    if (key == Role::rank) return "ranked";
    return key == Role::nearness && shapes == 1 ? "nearest" : "";
  }

  // The role of the one column that the rows should ascend in, unless they go by objid.
  Role sort_key(const sqlite3_index_info& request, const QueryPlan& plan) const {
    const auto is_on_objid = [](const Term& term) { return term.column == 0; };
    if (request.nOrderBy != 1 || request.aOrderBy[0].desc != 0 ||
        std::ranges::any_of(plan.terms, is_on_objid)) {
      return Role::objid;
    }
    return columns_[std::max(request.aOrderBy[0].iColumn, 0)].role;
  }

  std::vector<TableColumn> columns_;
};

}  // namespace

void define_catalog_table(sqlite3* database, const SharedCatalog& attached) {
  define_table(database, attached->name(),
               [attached] { return std::make_unique<CatalogTable>(*attached); });
}

}  // namespace starcat::sql
