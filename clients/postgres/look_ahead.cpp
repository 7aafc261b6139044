// The server calls fXGetNearestObjIDEq for one row at a time. This plan node goes above the table
// that the positions come from. It passes every row on unchanged, but reads them in batches, and
// puts each batch's positions in view, so that one request can match them all.
#include <algorithm>

#include "clients/postgres/definitions.hpp"
#include "clients/postgres/pins.hpp"
#include "clients/postgres/terms.hpp"

namespace starcat::postgres {
namespace {

constexpr const char* look_ahead_name = "starcat look-ahead";
// Batches start small, for statements with a LIMIT, and grow as far as work_mem allows.
constexpr int first_batch_rows = 64, most_batch_rows = 65'536;

set_rel_pathlist_hook_type earlier_pathlist_hook = nullptr;

// C++ side. All else here is server side.
struct PositionsInView {
  Table table;
  sql::InView in_view{tables_in_view(), table};
};

struct LookAhead {
  CustomScanState node;  // first, as the server requires
  PlanState* child;
  const List* coordinates;  // the places of the columns to put in view
  PositionsInView* positions;
  MemoryContext batch_memory;
  Datum* values;  // row by row, as are the nulls
  bool* nulls;
  int rows, next_row, next_batch_rows;
  bool is_drained;
};

LookAhead& look_ahead_of(CustomScanState* node) { return *reinterpret_cast<LookAhead*>(node); }
TupleDesc row_type(const LookAhead& state) {
  return state.node.ss.ss_ScanTupleSlot->tts_tupleDescriptor;
}

// As the cast to float8 gives it, but never failing.
double coordinate_in(Datum value, Oid type) {
  if (type != NUMERICOID) return number_in(value, type);
  return DatumGetFloat8(DirectFunctionCall1(numeric_float8_no_overflow, value));
}

void put_in_view(LookAhead& state) {
  const int width = row_type(state)->natts;
  state.positions->table.columns.clear();
  auto* degrees = allocate<double>(state.rows);
  for (int i = 0; i < list_length(state.coordinates); ++i) {
    const int column = list_nth_int(state.coordinates, i);
    const Oid type = TupleDescAttr(row_type(state), column)->atttypid;
    for (int row = 0, cell = column; row < state.rows; ++row, cell += width) {
      degrees[row] = state.nulls[cell] ? NAN : coordinate_in(state.values[cell], type);
    }
    run_cpp([&] {
      state.positions->table.columns.emplace_back(
          ColumnInfo{}, std::vector<double>(degrees, degrees + state.rows));
    });
  }
}

void keep_row(LookAhead& state, TupleTableSlot* row) {
  const int width = row_type(state)->natts;
  slot_getallattrs(row);
  MemoryContext outer = MemoryContextSwitchTo(state.batch_memory);
  for (int column = 0, cell = state.rows * width; column < width; ++column, ++cell) {
    const FormData_pg_attribute& type = *TupleDescAttr(row_type(state), column);
    const Datum value = row->tts_values[column];
    state.nulls[cell] = row->tts_isnull[column];
    state.values[cell] =
        state.nulls[cell] || type.attbyval ? value : datumCopy(value, false, type.attlen);
  }
  MemoryContextSwitchTo(outer);
  ++state.rows;
}

// Half of the memory is for the arrays, and half for values that they point to.
void read_batch(LookAhead& state) {
  const Size width = row_type(state)->natts, memory = static_cast<Size>(work_mem) * 1024;
  const Size rows_that_fit = std::min<Size>(memory, MaxAllocSize) / 2 / (width * sizeof(Datum));
  const int wanted = static_cast<int>(std::clamp<Size>(rows_that_fit, 1, state.next_batch_rows));
  state.next_batch_rows = std::min(state.next_batch_rows * 4, most_batch_rows);
  state.rows = state.next_row = 0;
  MemoryContextReset(state.batch_memory);
  const Size cells = wanted * width;
  state.values = static_cast<Datum*>(MemoryContextAlloc(state.batch_memory, cells * sizeof(Datum)));
  state.nulls = static_cast<bool*>(MemoryContextAlloc(state.batch_memory, cells * sizeof(bool)));
  do {
    TupleTableSlot* row = ExecProcNode(state.child);
    state.is_drained = TupIsNull(row);
    if (!state.is_drained) keep_row(state, row);
  } while (!state.is_drained && state.rows < wanted &&
           MemoryContextMemAllocated(state.batch_memory, false) < memory);
  MemoryContext outer = MemoryContextSwitchTo(state.batch_memory);
  put_in_view(state);
  MemoryContextSwitchTo(outer);
}

// Not by ExecScan: when a row that was updated meanwhile is tested again, the child supplies it.
TupleTableSlot* next_from_batch(CustomScanState* node) {
  CHECK_FOR_INTERRUPTS();
  LookAhead& state = look_ahead_of(node);
  TupleTableSlot* slot = ExecClearTuple(node->ss.ss_ScanTupleSlot);
  if (state.next_row == state.rows && !state.is_drained) read_batch(state);
  if (state.next_row == state.rows) return nullptr;
  const int width = row_type(state)->natts, first = state.next_row++ * width;
  std::copy_n(state.values + first, width, slot->tts_values);
  std::copy_n(state.nulls + first, width, slot->tts_isnull);
  ExecStoreVirtualTuple(slot);
  if (node->ss.ps.ps_ProjInfo == nullptr) return slot;
  ResetExprContext(node->ss.ps.ps_ExprContext);
  node->ss.ps.ps_ExprContext->ecxt_scantuple = slot;
  return ExecProject(node->ss.ps.ps_ProjInfo);
}

void forget_batch(LookAhead& state) {
  state.rows = state.next_row = 0;
  state.next_batch_rows = first_batch_rows;
  state.is_drained = false;
}

void begin_look_ahead(CustomScanState* node, EState* executor, int flags) {
  LookAhead& state = look_ahead_of(node);
  const CustomScan* plan = castNode(CustomScan, node->ss.ps.plan);
  state.child = ExecInitNode(static_cast<Plan*>(linitial(plan->custom_plans)), executor, flags);
  node->custom_ps = lappend(NIL, state.child);
  state.coordinates = static_cast<List*>(linitial(plan->custom_private));
  state.positions = owned_by(executor->es_query_cxt, [] { return PositionsInView(); });
  state.batch_memory =
      AllocSetContextCreate(executor->es_query_cxt, "starcat batch", ALLOCSET_DEFAULT_SIZES);
  forget_batch(state);
}

void rescan_look_ahead(CustomScanState* node) {
  LookAhead& state = look_ahead_of(node);
  forget_batch(state);
  if (node->ss.ps.chgParam != nullptr) UpdateChangedParamSet(state.child, node->ss.ps.chgParam);
  // A child whose parameters have changed starts again by itself.
  if (state.child->chgParam == nullptr) ExecReScan(state.child);
}

const CustomExecMethods look_ahead_execution = {
    .CustomName = look_ahead_name,
    .BeginCustomScan = begin_look_ahead,
    .ExecCustomScan = next_from_batch,
    .EndCustomScan = [](CustomScanState* node) { ExecEndNode(look_ahead_of(node).child); },
    .ReScanCustomScan = rescan_look_ahead,
};

Node* make_look_ahead_state(CustomScan* /*plan*/) {
  auto* state = allocate<LookAhead>();
  NodeSetTag(state, T_CustomScanState);
  state->node.methods = &look_ahead_execution;
  return as_node(state);
}

const CustomScanMethods look_ahead_scan = {look_ahead_name, make_look_ahead_state};

// The path carries the numbers of the attributes that are coordinates. The child tests all clauses.
Plan* plan_look_ahead(PlannerInfo* /*root*/, RelOptInfo* rel, CustomPath* path, List* targets,
                      List* /*clauses*/, List* children) {
  const auto* attributes = static_cast<const List*>(linitial(path->custom_private));
  const List* given = static_cast<Plan*>(linitial(children))->targetlist;
  List* places = NIL;
  for (const TargetEntry* entry : Each<TargetEntry>(given)) {
    const Var* column = column_in(entry->expr, rel);
    if (column != nullptr && list_member_int(attributes, column->varattno)) {
      places = lappend_int(places, entry->resno - 1);
    }
  }
  CustomScan* plan = makeNode(CustomScan);
  plan->scan.plan.targetlist = targets;
  plan->flags = path->flags;
  plan->custom_plans = children;
  plan->custom_private = lappend(NIL, places);
  plan->custom_scan_tlist = static_cast<List*>(copyObjectImpl(given));
  plan->methods = &look_ahead_scan;
  return &plan->scan.plan;
}

const CustomPathMethods look_ahead_planning = {look_ahead_name, plan_look_ahead};

// The attribute that an argument is, perhaps cast, if the relation gives it out; else 0.
int coordinate_attribute(void* argument, const RelOptInfo* rel) {
  auto* expression = static_cast<Expr*>(argument);
  if (IsA(expression, FuncExpr)) {
    const FuncExpr* cast = castNode(FuncExpr, expression);
    if (cast->funcformat != COERCE_IMPLICIT_CAST && cast->funcformat != COERCE_EXPLICIT_CAST) {
      return 0;
    }
    expression = static_cast<Expr*>(linitial(cast->args));
  }
  const Var* column = column_in(expression, rel);
  if (column == nullptr || !(is_sql_real(column->vartype) || column->vartype == NUMERICOID)) {
    return 0;
  }
  for (Expr* given : Each<Expr>(rel->reltarget->exprs)) {
    const Var* output = column_in(given, rel);
    if (output != nullptr && output->varattno == column->varattno) return column->varattno;
  }
  return 0;
}

// Those that are the positions of calls at a constant radius.
List* coordinate_attributes(PlannerInfo* root, const RelOptInfo* rel) {
  List* attributes = NIL;
  for (Node* part : {as_node(root->processed_tlist), as_node(root->parse->jointree)}) {
    for (const FuncExpr* call : Each<FuncExpr>(nearest_calls(part))) {
      const int ra = coordinate_attribute(lsecond(call->args), rel);
      const int dec = coordinate_attribute(lthird(call->args), rel);
      if (ra == 0 || dec == 0 || contain_var_clause(as_node(lfourth(call->args)))) continue;
      attributes = list_append_unique_int(list_append_unique_int(attributes, ra), dec);
    }
  }
  return attributes;
}

// Reading a row that a LIMIT would have left must change nothing and lock nothing.
bool may_read_ahead(PlannerInfo* root, RelOptInfo* rel, const RangeTblEntry& entry) {
  if (contain_volatile_functions(as_node(rel->baserestrictinfo))) return false;
  switch (entry.rtekind) {
    case RTE_RELATION:
      // A catalogue's own pages are in view already. The rows of a partitioned table that is being
      // changed have an identity that only the server's nodes can pass on.
      return entry.relkind == RELKIND_FOREIGN_TABLE
                 ? !run_cpp([&] { return origin_of(entry.relid).has_value(); })
                 : !entry.inh || root->parse->resultRelation != static_cast<int>(rel->relid);
    case RTE_SUBQUERY:
      return entry.subquery != nullptr && !entry.subquery->hasForUpdate &&
             !contain_volatile_functions(as_node(entry.subquery));
    case RTE_FUNCTION: return true;  // it is run to its end anyway
    case RTE_VALUES: return !contain_volatile_functions(as_node(entry.values_lists));
    default: return false;
  }
}

// Each keeps its cost, and so its place in the list.
void wrap_paths(List* paths, List* attributes) {
  for (int i = 0; i < list_length(paths); ++i) {
    auto* child = static_cast<Path*>(list_nth(paths, i));
    if (child->param_info != nullptr) continue;
    CustomPath* wrapped = makeNode(CustomPath);
    wrapped->path = *child;
    wrapped->path.type = T_CustomPath;
    wrapped->path.pathtype = T_CustomScan;
    wrapped->path.parallel_aware = false;
    wrapped->flags = CUSTOMPATH_SUPPORT_PROJECTION;
    wrapped->custom_paths = lappend(NIL, child);
    wrapped->custom_private = lappend(NIL, attributes);
    wrapped->methods = &look_ahead_planning;
    lfirst(list_nth_cell(paths, i)) = wrapped;
  }
}

void add_look_ahead(PlannerInfo* root, RelOptInfo* rel, ::Index index, RangeTblEntry* entry) {
  if (earlier_pathlist_hook != nullptr) earlier_pathlist_hook(root, rel, index, entry);
  if (rel->reloptkind != RELOPT_BASEREL || is_dummy_rel(rel)) return;
  List* attributes = coordinate_attributes(root, rel);
  if (attributes == NIL || !may_read_ahead(root, rel, *entry)) return;
  wrap_paths(rel->pathlist, attributes);
  wrap_paths(rel->partial_pathlist, attributes);
}

}  // namespace

void install_look_ahead() {
  RegisterCustomScanMethods(&look_ahead_scan);
  earlier_pathlist_hook = set_rel_pathlist_hook;
  set_rel_pathlist_hook = add_look_ahead;
}

}  // namespace starcat::postgres
