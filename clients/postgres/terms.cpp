#include "clients/postgres/terms.hpp"

#include <optional>

#include "clients/postgres/values.hpp"
#include "clients/sql/common/restriction.hpp"

namespace starcat::postgres {
namespace {

// With the column on the left.
std::optional<Comparison> comparison_of(Oid operation, const Var& column, bool is_on_the_left) {
  int strategy = get_op_opfamily_strategy(operation, btree_family(column.vartype));
  if (strategy != InvalidStrategy && !is_on_the_left) strategy = BTMaxStrategyNumber + 1 - strategy;
  switch (strategy) {
    case BTLessStrategyNumber: return Comparison::less;
    case BTLessEqualStrategyNumber: return Comparison::less_equal;
    case BTEqualStrategyNumber: return Comparison::equal;
    case BTGreaterEqualStrategyNumber: return Comparison::greater_equal;
    case BTGreaterStrategyNumber: return Comparison::greater;
    default: return std::nullopt;
  }
}

// An operator and its two sides.
struct Operation {
  Oid oid = InvalidOid, collation = InvalidOid;
  const List* sides = NIL;
  bool is_list = false;
};

Operation operation_in(Expr* clause) {
  if (IsA(clause, OpExpr)) {
    const OpExpr* single = castNode(OpExpr, clause);
    return {single->opno, single->inputcollid, single->args};
  }
  if (IsA(clause, ScalarArrayOpExpr)) {
    const ScalarArrayOpExpr* list = castNode(ScalarArrayOpExpr, clause);
    if (list->useOr) return {list->opno, list->inputcollid, list->args, true};
  }
  return {};
}

bool is_known_at_start(PlannerInfo* root, const RelOptInfo* rel, Node* value) {
  return !bms_is_member(static_cast<int>(rel->relid), pull_varnos(root, value)) &&
         !contain_volatile_functions(value) && !contain_subplans(value);
}

// Whether a request compares such values as the server does.
bool is_comparable(const Operation& operation, Comparison comparison, Oid column, Oid value) {
  if (column == TEXTOID) {
    return value == TEXTOID && comparison == Comparison::equal && OidIsValid(operation.collation) &&
           get_collation_isdeterministic(operation.collation);
  }
  return is_sql_integer(column) ? is_sql_integer(value) : is_sql_real(column) && is_sql_real(value);
}

bool is_key_term(const Term& term) {
  return term.comparison == Comparison::equal &&
         (term.role == sql::TableColumn::objid || term.role == sql::TableColumn::id);
}

Method method_of(const Term& key) {
  if (key.role == sql::TableColumn::objid) return key.is_list ? Method::objids : Method::objid;
  return key.is_list ? Method::ids : Method::id;
}

}  // namespace

const Var* column_in(Expr* expression, const RelOptInfo* rel) {
  if (!IsA(expression, Var)) return nullptr;
  const Var* column = castNode(Var, expression);
  const bool is_own = column->varno == static_cast<int>(rel->relid) && column->varlevelsup == 0;
  return is_own && column->varattno > 0 ? column : nullptr;
}

Oid btree_family(Oid type) { return lookup_type_cache(type, TYPECACHE_BTREE_OPFAMILY)->btree_opf; }

bool Term::narrows() const {
  return is_key_term(*this) || (role != sql::TableColumn::other && role != sql::TableColumn::id);
}

Term* term_of(PlannerInfo* root, RelOptInfo* rel, RestrictInfo* clause) {
  const Operation operation = operation_in(clause->clause);
  if (list_length(operation.sides) != 2 || clause->pseudoconstant ||
      !restriction_is_securely_promotable(clause, rel)) {
    return nullptr;
  }
  auto* left = static_cast<Expr*>(linitial(operation.sides));
  auto* right = static_cast<Expr*>(lsecond(operation.sides));
  const bool is_on_the_left = column_in(left, rel) != nullptr;
  const Var* column = column_in(is_on_the_left ? left : right, rel);
  Expr* value = is_on_the_left ? right : left;
  if (column == nullptr || !is_known_at_start(root, rel, as_node(value))) return nullptr;

  const auto comparison = comparison_of(operation.oid, *column, is_on_the_left);
  const Oid given = exprType(as_node(value));
  const Oid type = operation.is_list ? get_element_type(given) : given;
  if (!comparison || !is_comparable(operation, *comparison, column->vartype, type)) return nullptr;
  sql::TableColumn::Role role = planned(rel).role_of(column->varattno);
  // An id is looked up by its spelling, of which a real has many.
  if (role == sql::TableColumn::id && is_sql_real(type)) role = sql::TableColumn::other;

  const Term term{clause, column->varattno, role, *comparison, value, operation.is_list};
  if (term.is_list && !is_key_term(term)) return nullptr;
  return &(*allocate<Term>() = term);
}

Access choose_access(PlannerInfo* root, RelOptInfo* rel, const List* clauses) {
  Term* key = nullptr;
  List* bounds = NIL;
  for (RestrictInfo* clause : Each<RestrictInfo>(clauses)) {
    Term* term = term_of(root, rel, clause);
    if (term == nullptr) continue;
    if (is_key_term(*term)) {
      if (key == nullptr || method_of(*term) < method_of(*key)) key = term;
    } else if (list_length(bounds) < static_cast<int>(sql::most_terms)) {
      bounds = lappend(bounds, term);
    }
  }
  if (key == nullptr) return {Method::search, bounds};
  return {method_of(*key), lappend(NIL, key)};
}

ScanPlan ScanPlan::of(const ForeignScan& scan) {
  const List* parts = scan.fdw_private;
  const auto part = [parts](int place) { return static_cast<List*>(list_nth(parts, place)); };
  return {static_cast<Method>(linitial_int(part(0))), part(1), part(2), part(3)};
}

List* ScanPlan::packed() const {
  List* parts = lappend(NIL, lappend_int(NIL, static_cast<int>(method)));
  for (List* part : {used, term_attributes, term_comparisons}) parts = lappend(parts, part);
  return parts;
}

}  // namespace starcat::postgres
