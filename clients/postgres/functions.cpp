// The 2MASS Kit's functions, as the server calls them. All are strict, so no argument is NULL.
#include <algorithm>

#include "clients/postgres/definitions.hpp"
#include "clients/postgres/pins.hpp"
#include "clients/sql/common/helpers.hpp"
#include "clients/sql/common/nearest.hpp"
#include "clients/sql/common/searches.hpp"

namespace starcat::postgres {
namespace {

// Of a search's objids, this many are remembered for the join that will look them up.
constexpr std::size_t most_expected = std::size_t{1} << 24;

// That of starcat_nearest, once the planner has met it.
Oid nearest_oid = InvalidOid;

// Server side. Whoever may read a table may search it.
void require_select(Oid table) {
  const AclResult verdict = pg_class_aclcheck(table, GetUserId(), ACL_SELECT);
  if (verdict != ACLCHECK_OK) aclcheck_error(verdict, OBJECT_FOREIGN_TABLE, get_rel_name(table));
}

sql::Arguments arguments_from(FunctionCallInfo fcinfo, int first, sql::Signature signature) {
  sql::Arguments given;
  if (signature.has_text) given.text = utf8_of(PG_GETARG_DATUM(first++));
  for (std::size_t i = 0; i < signature.numbers; ++i) {
    given.numbers.at(i) = PG_GETARG_FLOAT8(first + i);
  }
  return given;
}

const sql::Helper& helper_named(std::string_view name) {
  for (const sql::Helper& one : sql::helpers()) {
    if (equal_ignoring_case(one.name, name)) return one;
  }
  fail(ErrorCode::not_found, "starcat has no function {}; it must keep the name that it had", name);
}

const sql::SearchFunction& search_named(std::string_view suffix) {
  for (const sql::SearchFunction& one : sql::search_functions()) {
    if (one.suffix == suffix) return one;
  }
  fail(ErrorCode::bad_request, "starcat has no search '{}'", suffix);
}

// Server side.
void store_page(const ReturnSetInfo& result, const sql::SearchCall& call, bool has_distance,
                const Table& page) {
  using Output = sql::SearchFunction::Output;
  bool nulls[] = {false, false, false, !has_distance};
  for (std::size_t row = 0; row < page.rows(); ++row) {
    Datum values[] = {Int64GetDatum(page.columns[Output::objid].integer(row)),
                      Float8GetDatum(page.columns[Output::lon].real(row)),
                      Float8GetDatum(page.columns[Output::lat].real(row)),
                      Float8GetDatum(has_distance ? call.distance(page, row) : 0)};
    tuplestore_putvalues(result.setResult, result.setDesc, values, nulls);
  }
}

// One call of starcat_nearest in a plan. A cursor or PL/pgSQL may keep it for several statements.
class NearestCall {
 public:
  std::optional<std::int64_t> find(Oid table, Position position, double radius_arcmin) {
    const TimestampTz statement = GetCurrentStatementStartTimestamp();
    if (!matcher_ || table != table_ || statement != statement_) pin_anew(table, statement);
    if (!matcher_ || radius_arcmin != radius_arcmin_) {
      matcher_.emplace(catalog_, tables_in_view(), radius_arcmin);
      radius_arcmin_ = radius_arcmin;
    }
    return matcher_->nearest(position);
  }

 private:
  void pin_anew(Oid table, TimestampTz statement) {
    run_postgres([table] { require_select(table); });
    std::shared_ptr<ServedCatalog> catalog = pin(table);
    if (catalog != catalog_) matcher_.reset();
    catalog_ = std::move(catalog);
    table_ = table;
    statement_ = statement;
  }

  Oid table_ = InvalidOid;
  TimestampTz statement_ = 0;
  double radius_arcmin_ = 0;
  std::shared_ptr<ServedCatalog> catalog_;
  std::optional<sql::NearestFunction> matcher_;
};

bool gather_nearest_calls(Node* node, void* found) {
  if (node == nullptr) return false;
  if (IsA(node, FuncExpr) && castNode(FuncExpr, node)->funcid == nearest_oid) {
    *static_cast<List**>(found) = lappend(*static_cast<List**>(found), node);
  }
#if PG_VERSION_NUM >= 160000
  return expression_tree_walker(node, gather_nearest_calls, found);
#else
  // It is declared without its parameters, which to C++ means that it has none.
  const auto untyped = reinterpret_cast<void (*)()>(gather_nearest_calls);
  return expression_tree_walker(node, reinterpret_cast<bool (*)()>(untyped), found);
#endif
}

}  // namespace

Datum helper(FunctionCallInfo fcinfo) {
  FmgrInfo& function = *fcinfo->flinfo;
  if (function.fn_extra == nullptr) {
    const char* name = get_func_name(function.fn_oid);
    function.fn_extra = run_cpp([name] { return const_cast<sql::Helper*>(&helper_named(name)); });
  }
  const auto& called = *static_cast<const sql::Helper*>(function.fn_extra);
  return run_cpp([&]() -> Datum {
    const sql::Arguments given = arguments_from(fcinfo, 0, called.signature);
    const auto* formula = std::get_if<sql::NumberFormula>(&called.formula);
    if (formula == nullptr) return text_datum(std::get<sql::TextFormula>(called.formula)(given));
    const double number = (*formula)(given);
    fcinfo->isnull = std::isnan(number);
    return Float8GetDatum(number);
  });
}

// starcat_search(table, search, frame, and four numbers). What a search does not take is ignored.
Datum search(FunctionCallInfo fcinfo) {
  const Oid table = PG_GETARG_OID(0);
  require_select(table);
  // Any other description of the rows is made anew by each call, and kept until the statement ends.
  InitMaterializedSRF(fcinfo, MAT_SRF_USE_EXPECTED_DESC);
  const auto& result = *reinterpret_cast<const ReturnSetInfo*>(fcinfo->resultinfo);
  run_cpp([&] {
    const sql::SearchFunction& function = search_named(utf8_of(PG_GETARG_DATUM(1)));
    const sql::Signature signature = function.signature;
    const std::shared_ptr<ServedCatalog> catalog = pin(table);
    sql::SearchCall call(*catalog, function,
                         arguments_from(fcinfo, signature.has_text ? 2 : 3, signature), {});
    std::vector<std::uint32_t>& expected = catalog->expected;
    expected.clear();
    while (const std::optional<Table> page = call.next_page()) {
      run_postgres([&] { store_page(result, call, function.has_distance(), *page); });
      const auto objids = page->columns[sql::SearchFunction::objid].integers();
      if (expected.size() < most_expected) {
        expected.insert(expected.end(), objids.begin(), objids.end());
      }
    }
  });
  return 0;
}

// starcat_nearest(table, ra, dec, radius)
Datum nearest(FunctionCallInfo fcinfo) {
  FmgrInfo& function = *fcinfo->flinfo;
  if (function.fn_extra == nullptr) {
    function.fn_extra = owned_by(function.fn_mcxt, [] { return NearestCall(); });
  }
  const std::optional<std::int64_t> objid = run_cpp([&] {
    return static_cast<NearestCall*>(function.fn_extra)
        ->find(PG_GETARG_OID(0), {PG_GETARG_FLOAT8(1), PG_GETARG_FLOAT8(2)}, PG_GETARG_FLOAT8(3));
  });
  if (!objid) PG_RETURN_NULL();
  PG_RETURN_INT64(*objid);
}

// The planner offers each call to be simplified before it makes any path. That loads this module in
// time for its hooks, and tells them which function to look for.
Datum nearest_support(FunctionCallInfo fcinfo) {
  Node* request = as_node(PG_GETARG_POINTER(0));
  if (IsA(request, SupportRequestSimplify)) {
    nearest_oid = castNode(SupportRequestSimplify, request)->fcall->funcid;
  }
  PG_RETURN_POINTER(nullptr);
}

List* nearest_calls(Node* expression) {
  List* found = NIL;
  if (OidIsValid(nearest_oid)) gather_nearest_calls(expression, &found);
  return found;
}

}  // namespace starcat::postgres
