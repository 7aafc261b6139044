// The 2MASS Kit's searches that give rows, as tables whose arguments are hidden columns.
#include "clients/sql/common/searches.hpp"
#include "clients/sql/definitions.hpp"
#include "clients/sql/virtual_table.hpp"

namespace starcat::sql {
namespace {

class SearchCursor : public Cursor {
 public:
  SearchCursor(const SearchFunction& kind, QueryPlan plan, Snapshot& snapshot)
      : kind_(kind), plan_(std::move(plan)), snapshot_(snapshot) {}

  void start(const SqlValues& values) override {
    if (const std::size_t arity = kind_.signature.arity(); values.values.size() != arity) {
      fail(ErrorCode::bad_request, "it takes {} arguments: {}", arity, kind_.parameters);
    }
    if (values.any_null()) return;
    arguments_.clear();
    for (sqlite3_value* value : values.values) {
      arguments_.emplace_back(sqlite3_value_dup(value), sqlite3_value_free);
    }
    const SearchCall::Wanted wanted{
        .position = plan_.uses(SearchFunction::lon) || plan_.uses(SearchFunction::lat),
        .distance = plan_.uses(SearchFunction::distance)};
    call_.emplace(snapshot_, kind_, values.as(kind_.signature), wanted);
    rows.start([this] { return next_page(); }, call_->counter());
  }

  void read(sqlite3_context* context, std::size_t column) const override {
    if (column >= kind_.width()) {
      sqlite3_result_value(context, arguments_[column - kind_.width()].get());
    } else if (column == SearchFunction::distance) {
      sqlite3_result_double(context, call_->distance(rows.page(), rows.row()));
    } else {
      set_result(context, rows.column(column), rows.row());
    }
  }

 private:
  std::optional<Table> next_page() {
    std::optional<Table> page = call_->next_page();
    if (page) {
      const auto objids = page->columns[SearchFunction::objid].integers();
      snapshot_.expected.assign(objids.begin(), objids.end());
    }
    return page;
  }

  const SearchFunction& kind_;
  QueryPlan plan_;
  Snapshot& snapshot_;
  std::vector<std::unique_ptr<sqlite3_value, void (*)(sqlite3_value*)>> arguments_;
  std::optional<SearchCall> call_;
};

class SearchTable : public VirtualTable {
 public:
  SearchTable(AttachedCatalog& of, const SearchFunction& kind) : VirtualTable(of), kind_(kind) {}

  std::string declaration() const override {
    std::string text = "objid INTEGER, lon REAL, lat REAL";
    if (kind_.has_distance()) text += ", distance REAL";
    // Names such as ra would be ambiguous in a join.
    for (std::size_t i = 1; i <= arity(); ++i) text += fmt::format(", _argument{} HIDDEN", i);
    return text;
  }

  // With an argument missing there is still a plan, a last resort that fails when it starts: SQLite
  // also asks about each side of an OR, without the arguments.
  std::optional<QueryPlan> plan(sqlite3_index_info& request) const override {
    QueryPlan plan{"search"};
    for (std::size_t column = kind_.width(); column < kind_.width() + arity(); ++column) {
      int found = -1;
      for (int i = 0; i < request.nConstraint; ++i) {
        const auto& constraint = request.aConstraint[i];
        if (constraint.iColumn != static_cast<int>(column)) continue;
        if (constraint.op != SQLITE_INDEX_CONSTRAINT_EQ) continue;
        if (found < 0 || constraint.usable != 0) found = i;
      }
      if (found < 0) continue;
      if (request.aConstraint[found].usable == 0) return std::nullopt;
      take_constraint(request, found, plan, true);
    }
    request.estimatedRows = 100;
    request.estimatedCost = plan.terms.size() == arity() ? 100 : 1e30;
    return plan;
  }

  std::unique_ptr<Cursor> open(QueryPlan plan, Snapshot& snapshot) const override {
    return std::make_unique<SearchCursor>(kind_, std::move(plan), snapshot);
  }

 private:
  std::size_t arity() const { return kind_.signature.arity(); }

  const SearchFunction& kind_;
};

}  // namespace

void define_search_functions(sqlite3* database, const SharedCatalog& attached) {
  for (const SearchFunction& kind : search_functions()) {
    define_table(database, fmt::format("f{}{}", attached->name(), kind.suffix),
                 [attached, &kind] { return std::make_unique<SearchTable>(*attached, kind); });
  }
}

}  // namespace starcat::sql
