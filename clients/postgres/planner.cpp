// The ways to read a catalogue's table, and what each costs. All but `describe` is server side.
#include <algorithm>

#include "clients/postgres/definitions.hpp"
#include "clients/postgres/pins.hpp"
#include "clients/postgres/terms.hpp"

namespace starcat::postgres {
namespace {

using Role = sql::TableColumn::Role;

// In units of cpu_tuple_cost, which is about 50 ns.
constexpr double daemon_request_cost = 1500, store_request_cost = 60;
constexpr double foretold_look_up_cost = 5;  // its row comes in a batch with thousands
constexpr double examined_row_cost = 0.2, fetched_row_cost = 2;
constexpr double bytes_a_row = 32;  // by which the number of workers is chosen

get_relation_stats_hook_type earlier_stats_hook = nullptr;

Bitmapset* used_attributes(const RelOptInfo* rel, TupleDesc table) {
  Bitmapset* offset = nullptr;
  pull_varattnos(as_node(rel->reltarget->exprs), rel->relid, &offset);
  for (const RestrictInfo* clause : Each<RestrictInfo>(rel->baserestrictinfo)) {
    pull_varattnos(as_node(clause->clause), rel->relid, &offset);
  }
  const auto is_named = [offset](int attribute) {
    return bms_is_member(attribute - FirstLowInvalidHeapAttributeNumber, offset);
  };
  const bool is_whole_row = is_named(0);
  Bitmapset* used = nullptr;
  for (int attribute = 1; attribute <= table->natts; ++attribute) {
    if (TupleDescAttr(table, attribute - 1)->attisdropped) continue;
    if (is_whole_row || is_named(attribute)) used = bms_add_member(used, attribute);
  }
  return used;
}

// Returns the number of rows.
double describe(Relation relation, PlannedTable& table) {
  const std::shared_ptr<ServedCatalog> catalog = pin(RelationGetRelid(relation));
  table.is_remote = catalog->is_remote;
  for (int attribute = -1; (attribute = bms_next_member(table.used, attribute)) >= 0;) {
    const auto& declared = *TupleDescAttr(RelationGetDescr(relation), attribute - 1);
    table.roles[attribute - 1] = catalog->columns[catalog->column_for(declared)].role;
  }
  return static_cast<double>(catalog->rows);
}

double rows_passing(PlannerInfo* root, const RelOptInfo* rel, List* clauses) {
  const int relid = static_cast<int>(rel->relid);
  return clamp_row_est(rel->tuples *
                       clauselist_selectivity(root, clauses, relid, JOIN_INNER, nullptr));
}

void estimate_size(PlannerInfo* root, RelOptInfo* rel, Oid table_oid) {
  Relation relation = table_open(table_oid, NoLock);
  auto* table = allocate<PlannedTable>();
  table->used = used_attributes(rel, RelationGetDescr(relation));
  table->roles = allocate<Role>(RelationGetDescr(relation)->natts);
  rel->tuples = run_cpp([&] { return describe(relation, *table); });
  table_close(relation, NoLock);
  rel->fdw_private = table;
  rel->rows = rows_passing(root, rel, rel->baserestrictinfo);
}

// With no index to say that a key is unique, a join on one would be thought to give millions.
bool estimate_keys(PlannerInfo* root, RangeTblEntry* entry, AttrNumber attribute,
                   VariableStatData* statistics) {
  const RelOptInfo* rel = statistics->rel;
  if (rel != nullptr && rel->rtekind == RTE_RELATION && rel->fdwroutine != nullptr &&
      rel->fdwroutine->GetForeignRelSize == estimate_size && rel->fdw_private != nullptr &&
      attribute > 0) {
    const Role role = planned(rel).role_of(attribute);
    if (role == Role::objid || role == Role::id) statistics->isunique = true;
  }
  return earlier_stats_hook != nullptr && earlier_stats_hook(root, entry, attribute, statistics);
}

// Whether an objid seems to come from a search, which tells the look-up what will be asked of it.
bool is_foretold(PlannerInfo* root, Node* objid) {
  if (nearest_calls(objid) != NIL) return true;
  Relids sources = pull_varnos(root, objid);
  for (int relid = -1; (relid = bms_next_member(sources, relid)) >= 0;) {
    if (planner_rt_fetch(relid, root)->rtekind == RTE_FUNCTION) return true;
  }
  return false;
}

double request_cost(const RelOptInfo* rel) {
  return planned(rel).is_remote ? daemon_request_cost : store_request_cost;
}

void estimate_cost(PlannerInfo* root, RelOptInfo* rel, Access access, Path& path) {
  List *clauses = NIL, *narrowing = NIL, *values = NIL;
  for (const Term* term : Each<Term>(access.terms)) {
    clauses = lappend(clauses, term->clause);
    if (term->narrows()) narrowing = lappend(narrowing, term->clause);
    values = lappend(values, term->value);
  }
  double request = request_cost(rel);
  if (access.method == Method::objid && is_foretold(root, as_node(values))) {
    request = foretold_look_up_cost;
  }
  QualCost of_values;
  cost_qual_eval(&of_values, values, root);
  const Cost per_row = fetched_row_cost * cpu_tuple_cost + rel->baserestrictcost.per_tuple;
  path.startup_cost = request * cpu_tuple_cost + of_values.startup + of_values.per_tuple +
                      rel->baserestrictcost.startup + rel->reltarget->cost.startup;
  path.total_cost =
      path.startup_cost + rows_passing(root, rel, narrowing) * examined_row_cost * cpu_tuple_cost +
      rows_passing(root, rel, clauses) * per_row + path.rows * rel->reltarget->cost.per_tuple;
}

Access access_with(PlannerInfo* root, RelOptInfo* rel, const ParamPathInfo* parameters) {
  const List* joins = parameters != nullptr ? parameters->ppi_clauses : NIL;
  return choose_access(root, rel, list_concat_copy(rel->baserestrictinfo, joins));
}

// By hand, since create_foreignscan_path takes other arguments in each version of the server.
Path* make_path(PlannerInfo* root, RelOptInfo* rel, ParamPathInfo* parameters) {
  Path& path = makeNode(ForeignPath)->path;
  path.pathtype = T_ForeignScan;
  path.parent = rel;
  path.pathtarget = rel->reltarget;
  path.param_info = parameters;
  path.parallel_safe = rel->consider_parallel;
  path.rows = parameters != nullptr ? parameters->ppi_rows : rel->rows;
  estimate_cost(root, rel, access_with(root, rel, parameters), path);
  return &path;
}

void scale_running_cost(Path& path, double factor) {
  path.total_cost = path.startup_cost + (path.total_cost - path.startup_cost) * factor;
}

bool is_brightest_first(const PathKey& key, const RelOptInfo* rel) {
  if (key.pk_strategy != BTLessStrategyNumber || key.pk_nulls_first) return false;
  for (const EquivalenceMember* member : Each<EquivalenceMember>(key.pk_eclass->ec_members)) {
    const Var* column = column_in(member->em_expr, rel);
    if (column != nullptr && planned(rel).role_of(column->varattno) == Role::magnitude) {
      return key.pk_opfamily == btree_family(column->vartype);
    }
  }
  return false;
}

// ORDER BY mag with a LIMIT. It is the only path that has an order.
void add_brightest_path(PlannerInfo* root, RelOptInfo* rel, Access access) {
  if (access.method != Method::search || root->limit_tuples <= 0 || root->query_pathkeys == NIL) {
    return;
  }
  for (const Term* term : Each<Term>(access.terms)) {
    if (term->role == Role::objid) return;
  }
  PathKey* key = linitial_node(PathKey, root->query_pathkeys);
  if (!is_brightest_first(*key, rel)) return;
  Path* path = make_path(root, rel, nullptr);
  path->pathkeys = lappend(NIL, key);
  scale_running_cost(*path, 3);
  add_path(rel, path);
}

// Workers share out a whole table by its row numbers. A search is quick without them, and so is a
// count.
void add_shared_path(PlannerInfo* root, RelOptInfo* rel, Access access) {
  if (!rel->consider_parallel || access.terms != NIL || bms_is_empty(planned(rel).used)) return;
  const int workers = compute_parallel_worker(rel, rel->tuples * bytes_a_row / BLCKSZ, -1,
                                              max_parallel_workers_per_gather);
  if (workers <= 0) return;
  // The server reckons that a leader gives each worker 30% of its time.
  const double leader = parallel_leader_participation ? std::max(1 - 0.3 * workers, 0.0) : 0;
  Path* path = make_path(root, rel, nullptr);
  path->parallel_aware = true;
  path->parallel_workers = workers;
  path->rows = clamp_row_est(path->rows / (workers + leader));
  scale_running_cost(*path, 1 / (workers + leader));
  add_partial_path(rel, path);
}

bool is_attribute(PlannerInfo* /*root*/, RelOptInfo* rel, EquivalenceClass* /*equals*/,
                  EquivalenceMember* member, void* attribute) {
  const Var* column = column_in(member->em_expr, rel);
  return column != nullptr && column->varattno == *static_cast<int*>(attribute);
}

// Those that could be tested in a scan that is made for each row of other tables.
List* join_clauses(PlannerInfo* root, RelOptInfo* rel) {
  List* clauses = NIL;
  for (RestrictInfo* clause : Each<RestrictInfo>(rel->joininfo)) {
    if (join_clause_is_movable_to(clause, rel)) clauses = lappend(clauses, clause);
  }
  if (!rel->has_eclass_joins) return clauses;
  for (int attribute = -1; (attribute = bms_next_member(planned(rel).used, attribute)) >= 0;) {
    if (planned(rel).role_of(attribute) == Role::other) continue;
    List* implied = generate_implied_equalities_for_column(root, rel, is_attribute, &attribute,
                                                           rel->lateral_referencers);
    clauses = list_concat(clauses, implied);
  }
  return clauses;
}

List* join_terms(PlannerInfo* root, RelOptInfo* rel) {
  List* terms = NIL;
  for (RestrictInfo* clause : Each<RestrictInfo>(join_clauses(root, rel))) {
    Term* term = term_of(root, rel, clause);
    if (term != nullptr && term->narrows()) terms = lappend(terms, term);
  }
  return terms;
}

// A hash join on starcat_nearest calls it again for each pair, and perhaps out of the targets'
// order, which takes a request a call. The server knows nothing of that, so the scan is charged it.
Cost cost_of_matching_again(PlannerInfo* root, const RelOptInfo* rel, const List* joins) {
  double targets = 0;
  for (const Term* term : Each<Term>(joins)) {
    if (term->role != Role::objid || nearest_calls(as_node(term->value)) == NIL) continue;
    Relids sources = pull_varnos(root, as_node(term->value));
    for (int relid = -1; (relid = bms_next_member(sources, relid)) >= 0;) {
      const RelOptInfo* source = root->simple_rel_array[relid];  // null for an outer join
      if (source != nullptr) targets = std::max(targets, source->rows);
    }
  }
  return targets * request_cost(rel) * cpu_tuple_cost;
}

void add_paths(PlannerInfo* root, RelOptInfo* rel, Oid /*table*/) {
  const List* joins = join_terms(root, rel);
  ParamPathInfo* lateral = get_baserel_parampathinfo(root, rel, rel->lateral_relids);
  const Cost surcharge = cost_of_matching_again(root, rel, joins);
  Path* alone = make_path(root, rel, lateral);
  alone->startup_cost += surcharge;
  alone->total_cost += surcharge;
  add_path(rel, alone);
  if (lateral == nullptr && surcharge == 0) {
    const Access access = access_with(root, rel, nullptr);
    add_brightest_path(root, rel, access);
    add_shared_path(root, rel, access);
  }
  List* tried = lappend(NIL, lateral);
  for (const Term* term : Each<Term>(joins)) {
    Relids all = bms_union(term->clause->clause_relids, rel->lateral_relids);
    ParamPathInfo* parameters =
        get_baserel_parampathinfo(root, rel, bms_del_member(all, static_cast<int>(rel->relid)));
    if (list_member_ptr(tried, parameters)) continue;
    tried = lappend(tried, parameters);
    add_path(rel, make_path(root, rel, parameters));
  }
}

// A request covers generously, so the server tests every row. But a look-up by objid is exact, and
// to test it would call a search function again.
ForeignScan* make_plan(PlannerInfo* root, RelOptInfo* rel, Oid /*table*/, ForeignPath* path,
                       List* targets, List* clauses, Plan* outer) {
  const Access access = access_with(root, rel, path->path.param_info);
  ScanPlan plan{path->path.pathkeys != NIL ? Method::brightest : access.method};
  for (int attribute = -1; (attribute = bms_next_member(planned(rel).used, attribute)) >= 0;) {
    plan.used = lappend_int(plan.used, attribute);
  }
  List *values = NIL, *exact = NIL;
  for (const Term* term : Each<Term>(access.terms)) {
    plan.term_attributes = lappend_int(plan.term_attributes, term->attribute);
    plan.term_comparisons = lappend_int(plan.term_comparisons, static_cast<int>(term->comparison));
    values = lappend(values, term->value);
    if (access.method == Method::objid) exact = lappend(exact, term->clause);
  }
  return make_foreignscan(
      targets, extract_actual_clauses(list_difference_ptr(clauses, exact), false), rel->relid,
      values, plan.packed(), NIL, extract_actual_clauses(exact, false), outer);
}

}  // namespace

void offer_planning(FdwRoutine& routine) {
  routine.GetForeignRelSize = estimate_size;
  routine.GetForeignPaths = add_paths;
  routine.GetForeignPlan = make_plan;
  routine.IsForeignScanParallelSafe = [](PlannerInfo*, RelOptInfo*, RangeTblEntry*) {
    return true;
  };
}

void install_key_estimates() {
  earlier_stats_hook = get_relation_stats_hook;
  get_relation_stats_hook = estimate_keys;
}

}  // namespace starcat::postgres
