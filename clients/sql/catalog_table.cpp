// A catalogue as a virtual table: which of SQLite's constraints it takes, and its rows as values.
#include "clients/sql/common/catalog_reader.hpp"
#include "clients/sql/definitions.hpp"
#include "clients/sql/geometry/values.hpp"
#include "clients/sql/numeric_ids.hpp"
#include "clients/sql/virtual_table.hpp"

namespace starcat::sql {
namespace {

using Role = TableColumn::Role;

Comparison comparison_of(int code) {
  switch (code) {
    case SQLITE_INDEX_CONSTRAINT_LT: return Comparison::less;
    case SQLITE_INDEX_CONSTRAINT_LE: return Comparison::less_equal;
    case SQLITE_INDEX_CONSTRAINT_GT: return Comparison::greater;
    case SQLITE_INDEX_CONSTRAINT_GE: return Comparison::greater_equal;
    default: return Comparison::equal;
  }
}

// Whether a request's condition would compare the column with this constant just as SQLite does.
// That sees a float32 as the shortest decimal that stands for it, so a constant must be one too.
bool is_exact(const TableColumn& column, sqlite3_value* constant) {
  if (column.role == Role::objid || column.is_derived()) return false;
  const int kind = sqlite3_value_type(constant);
  if (column.info.type == ColumnType::text) return kind == SQLITE_TEXT;
  if (kind != SQLITE_INTEGER && kind != SQLITE_FLOAT) return false;
  const double number = sqlite3_value_double(constant);
  if (!(std::abs(number) < 1e15)) return false;
  return column.info.type != ColumnType::float32 ||
         fmt::format("{}", static_cast<float>(number)) == fmt::format("{}", number);
}

Sorting sorting_of(std::string_view method) {
  if (method == "brightest") return Sorting::magnitude_nulls_first;
  if (method == "ranked") return Sorting::magnitude_nulls_last;
  return method == "nearest" ? Sorting::nearness : Sorting::none;
}

std::vector<std::size_t> used_columns(const QueryPlan& plan, std::size_t count) {
  std::vector<std::size_t> used;
  for (std::size_t column = 0; column < count; ++column) {
    if (plan.uses(column)) used.push_back(column);
  }
  return used;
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
        reader_(snapshot, rows, columns, used_columns(plan_, columns.size()),
                sorting_of(plan_.method), session.tables_in_view) {}

  void start(const SqlValues& values) override {
    if (plan_.method == "lookup") {
      if (const auto objid = integer_of(values.values[0])) reader_.start_objid(*objid);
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
    if (role == Role::rank && reader_.values(column).is_null(rows.row())) {
      sqlite3_result_double(context, HUGE_VAL);
    } else if (role == Role::point) {
      set_result(context, reader_.position());
    } else if (columns_[column].is_derived()) {
      sqlite3_result_double(context, reader_.component(role));
    } else {
      set_result(context, reader_.values(column), rows.row());
    }
  }

 private:
  void start_objids(sqlite3_value* list) {
    std::vector<std::int64_t> objids;
    for_each_in(list, [&](sqlite3_value* value) {
      if (const auto objid = integer_of(value)) objids.push_back(*objid);
    });
    reader_.start_objids(objids);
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
    reader_.start_ids(ids, {of_numbers.begin(), of_numbers.end()});
  }

  // Terms that are not trusted may differ from one start to the next.
  Restriction restriction_of(const SqlValues& values, bool only_trusted = false) const {
    Restriction restriction;
    for (std::size_t i = 0; i < plan_.terms.size(); ++i) {
      const auto [column, comparison, trusted] = plan_.terms[i];
      sqlite3_value* value = values.values[i];
      if (comparison != inside_constraint && only_trusted && !trusted) continue;
      if (comparison == inside_constraint) {
        restriction.add(shape_in(value));
      } else if (columns_[column].info.type == ColumnType::text) {
        if (sqlite3_value_type(value) != SQLITE_TEXT) continue;
        restriction.add_text(columns_[column], text_of(value));
      } else if (trusted) {
        restriction.add_exact(columns_[column], comparison_of(comparison),
                              sqlite3_value_double(value));
      } else if (is_number(value)) {
        restriction.add(columns_[column], comparison_of(comparison), sqlite3_value_double(value));
      }
    }
    return restriction;
  }

  bool start_expected(const SqlValues& values, const Restriction& restriction) {
    if (plan_.method != "inside" || session_.circles.all().empty()) return false;
    if (!reader_.may_find(restriction)) return false;
    const Shape shape = *restriction.shape();
    const Cone* circle = std::get_if<Cone>(&shape);
    if (circle == nullptr) return false;
    if (!matches_) {
      matches_.emplace(snapshot_, session_.circles,
                       protocol::Crossmatch{.view = snapshot_.view,
                                            .filter = restriction_of(values, true).filter(),
                                            .columns = reader_.fetched()});
    }
    const auto found = matches_->find(*circle);
    if (found) rows.point_at(*found->table, found->begin, found->end - found->begin);
    return found.has_value();
  }

  void start_search(const SqlValues& values) {
    if (values.any_null()) return;
    const Restriction restriction = restriction_of(values);
    if (!start_expected(values, restriction)) reader_.start_search(restriction);
  }

  const std::vector<TableColumn>& columns_;
  QueryPlan plan_;
  Snapshot& snapshot_;
  Session& session_;
  CatalogReader reader_;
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
