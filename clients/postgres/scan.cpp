// Reads a catalogue's table as its plan says, and tells EXPLAIN how.
#include <algorithm>

#include "clients/postgres/definitions.hpp"
#include "clients/postgres/pins.hpp"
#include "clients/postgres/terms.hpp"
#include "clients/sql/common/catalog_reader.hpp"

namespace starcat::postgres {
namespace {

// What a term's column is compared with: one value, those of a list, or none for a NULL.
struct Operand {
  Oid type = InvalidOid;
  std::span<const Datum> values = {};
};

// Server side.
Operand elements_of(Datum list) {
  ArrayType* array = DatumGetArrayTypeP(list);
  const Oid type = ARR_ELEMTYPE(array);
  int16 length = 0;
  bool is_by_value = false;
  char alignment = 0;
  get_typlenbyvalalign(type, &length, &is_by_value, &alignment);
  Datum* values = nullptr;
  bool* nulls = nullptr;
  int count = 0;
  deconstruct_array(array, type, length, is_by_value, alignment, &values, &nulls, &count);
  std::size_t kept = 0;
  for (int i = 0; i < count; ++i) {
    if (!nulls[i]) values[kept++] = values[i];
  }
  return {type, {values, kept}};
}

// C++ side. It lives as long as the executor's state.
class TableScan {
 public:
  // `values` holds an ExprState for each term.
  TableScan(ForeignScanState* node, const ScanPlan& plan, const List* values)
      : node_(node), plan_(plan), values_(values) {}

  // The rows are then those of the stretches that this process claims.
  void share(pg_atomic_uint64* first_unclaimed) { first_unclaimed_ = first_unclaimed; }
  void rewind() { is_started_ = false; }

  // Fills the slot's arrays, unless there are no more rows.
  bool next(TupleTableSlot& slot) {
    if (!is_started_) {
      start();
    } else if (!rows_.done()) {
      rows_.next();
    }
    if (rows_.done() && first_unclaimed_ != nullptr) claim_rows();
    if (rows_.done()) return false;
    fill(slot);
    return true;
  }

 private:
  struct Output {
    int slot_place;
    std::size_t column;
  };
  struct BoundTerm {
    const sql::TableColumn* column;
    Comparison comparison;
    ExprState* value;
    Oid type;
  };

  // Not before the first row is asked for, since a plan may be made ready by an earlier message.
  void open() {
    Relation relation = node_->ss.ss_currentRelation;
    catalog_ = pin(RelationGetRelid(relation));
    const auto column_for = [&](int attribute) {
      return catalog_->column_for(*TupleDescAttr(RelationGetDescr(relation), attribute - 1));
    };
    std::vector<std::size_t> used;
    for (int i = 0; i < list_length(plan_.used); ++i) {
      const int attribute = list_nth_int(plan_.used, i);
      outputs_.push_back({attribute - 1, used.emplace_back(column_for(attribute))});
    }
    for (int i = 0; i < list_length(values_); ++i) {
      auto* value = static_cast<ExprState*>(list_nth(values_, i));
      terms_.push_back({&catalog_->columns[column_for(list_nth_int(plan_.term_attributes, i))],
                        static_cast<Comparison>(list_nth_int(plan_.term_comparisons, i)), value,
                        run_postgres([value] { return exprType(as_node(value->expr)); })});
    }
    const bool is_sorted = plan_.method == Method::brightest;
    reader_.emplace(*catalog_, rows_, catalog_->columns, used,
                    is_sorted ? sql::Sorting::magnitude_nulls_last : sql::Sorting::none,
                    tables_in_view());
  }

  void start() {
    if (!reader_) open();
    is_started_ = true;
    rows_.clear();
    switch (plan_.method) {
      case Method::objid:
      case Method::objids: return start_objids(evaluate(terms_.front()));
      case Method::id:
      case Method::ids: return start_ids(evaluate(terms_.front()));
      default:
        if (first_unclaimed_ == nullptr) start_search();
    }
  }

  // It lasts until the next call.
  Operand evaluate(const BoundTerm& term) {
    return run_postgres([&]() -> Operand {
      bool is_null = false;
      evaluated_ = ExecEvalExpr(term.value, node_->ss.ps.ps_ExprContext, &is_null);
      if (is_null) return {};
      if (plan_.method == Method::objids || plan_.method == Method::ids) {
        return elements_of(evaluated_);
      }
      return {term.type, {&evaluated_, 1}};
    });
  }

  void start_objids(const Operand& given) {
    if (given.values.size() == 1) {
      return reader_->start_objid(integer_in(given.values[0], given.type));
    }
    std::vector<std::int64_t> objids;
    for (const Datum objid : given.values) objids.push_back(integer_in(objid, given.type));
    reader_->start_objids(objids);
  }

  void start_ids(const Operand& given) {
    std::set<std::string> ids;
    for (const Datum id : given.values) {
      ids.insert(given.type == TEXTOID ? std::string(utf8_of(id))
                                       : std::to_string(integer_in(id, given.type)));
    }
    reader_->start_ids(ids);
  }

  void start_search() {
    sql::Restriction restriction;
    for (const BoundTerm& term : terms_) {
      const Operand given = evaluate(term);
      if (given.values.empty()) return;
      if (given.type == TEXTOID) {
        restriction.add_text(*term.column, utf8_of(given.values[0]));
      } else {
        // To the server, NaN is greater than any number.
        const double bound = number_in(given.values[0], given.type);
        restriction.add(*term.column, term.comparison, std::isnan(bound) ? HUGE_VAL : bound);
      }
    }
    reader_->start_search(restriction);
  }

  void claim_rows() {
    const std::uint64_t total = catalog_->rows;
    const auto stretch = std::clamp<std::uint64_t>(total / 64, 256, 262'144);
    const std::uint64_t first =
        pg_atomic_fetch_add_u64(first_unclaimed_, static_cast<int64>(stretch));
    if (first < total) reader_->start_range(first, std::min(first + stretch, total));
  }

  // With no column to read, the stream only counts its rows.
  void fill(TupleTableSlot& slot) {
    std::fill_n(slot.tts_isnull, slot.tts_tupleDescriptor->natts, true);
    if (!outputs_.empty()) rows_.read_row();
    for (const auto& [place, index] : outputs_) {
      const sql::TableColumn& column = catalog_->columns[index];
      if (column.is_derived()) {
        slot.tts_values[place] = Float8GetDatum(reader_->component(column.role));
      } else if (const Column& values = reader_->values(index); !values.is_null(rows_.row())) {
        slot.tts_values[place] = datum_of(values, rows_.row(), column.info.type);
      } else {
        continue;
      }
      slot.tts_isnull[place] = false;
    }
  }

  ForeignScanState* node_;
  ScanPlan plan_;
  const List* values_;
  pg_atomic_uint64* first_unclaimed_ = nullptr;  // in shared memory
  bool is_started_ = false;
  Datum evaluated_ = 0;
  std::shared_ptr<ServedCatalog> catalog_;
  std::vector<Output> outputs_;
  std::vector<BoundTerm> terms_;
  sql::RowStream rows_;
  std::optional<sql::CatalogReader> reader_;
};

// The rest is server side.

TableScan& scan_of(ForeignScanState* node) { return *static_cast<TableScan*>(node->fdw_state); }
const ForeignScan& plan_of(ForeignScanState* node) {
  return *castNode(ForeignScan, node->ss.ps.plan);
}

void begin_scan(ForeignScanState* node, int /*flags*/) {
  const ScanPlan plan = ScanPlan::of(plan_of(node));
  const List* values = ExecInitExprList(plan_of(node).fdw_exprs, &node->ss.ps);
  node->fdw_state =
      owned_by(node->ss.ps.state->es_query_cxt, [&] { return TableScan(node, plan, values); });
}

TupleTableSlot* next_row(ForeignScanState* node) {
  TupleTableSlot* slot = ExecClearTuple(node->ss.ss_ScanTupleSlot);
  return run_cpp([&] { return scan_of(node).next(*slot); }) ? ExecStoreVirtualTuple(slot) : slot;
}

void begin_sharing(ForeignScanState* node, ParallelContext* /*context*/, void* shared) {
  pg_atomic_init_u64(static_cast<pg_atomic_uint64*>(shared), 0);
  scan_of(node).share(static_cast<pg_atomic_uint64*>(shared));
}

const char* method_name(const ScanPlan& plan) {
  switch (plan.method) {
    case Method::objid:
    case Method::objids: return "look-up by objid";
    case Method::id:
    case Method::ids: return "look-up by id";
    case Method::brightest: return "brightest first";
    default: return plan.term_attributes == NIL ? "whole table" : "search";
  }
}

const char* comparison_sign(const ScanPlan& plan, int term) {
  if (plan.method == Method::objids || plan.method == Method::ids) return "in";
  switch (static_cast<Comparison>(list_nth_int(plan.term_comparisons, term))) {
    case Comparison::less: return "<";
    case Comparison::less_equal: return "<=";
    case Comparison::greater: return ">";
    case Comparison::greater_equal: return ">=";
    default: return "=";
  }
}

const char* value_text(Node* value) {
  if (!IsA(value, Const)) return "(computed)";
  const Const* constant = castNode(Const, value);
  if (constant->constisnull) return "NULL";
  Oid output = InvalidOid;
  bool is_varlena = false;
  getTypeOutputInfo(constant->consttype, &output, &is_varlena);
  const char* spelled = OidOutputFunctionCall(output, constant->constvalue);
  return constant->consttype == TEXTOID ? quote_literal_cstr(spelled) : spelled;
}

void explain_scan(ForeignScanState* node, ExplainState* explained) {
  const ScanPlan plan = ScanPlan::of(plan_of(node));
  const auto name_at = [node](const List* attributes, int place) {
    TupleDesc table = RelationGetDescr(node->ss.ss_currentRelation);
    return NameStr(TupleDescAttr(table, list_nth_int(attributes, place) - 1)->attname);
  };
  List *conditions = NIL, *columns = NIL;
  for (int i = 0; i < list_length(plan.term_attributes); ++i) {
    const char* value = value_text(as_node(list_nth(plan_of(node).fdw_exprs, i)));
    conditions = lappend(conditions, psprintf("%s %s %s", name_at(plan.term_attributes, i),
                                              comparison_sign(plan, i), value));
  }
  for (int i = 0; i < list_length(plan.used); ++i) {
    columns = lappend(columns, name_at(plan.used, i));
  }
  ExplainPropertyText("Method", method_name(plan), explained);
  if (conditions != NIL) ExplainPropertyList("Pushed Down", conditions, explained);
  if (columns != NIL) ExplainPropertyList("Columns", columns, explained);
}

}  // namespace

void offer_scanning(FdwRoutine& routine) {
  routine.BeginForeignScan = begin_scan;
  routine.IterateForeignScan = next_row;
  routine.ReScanForeignScan = [](ForeignScanState* node) { scan_of(node).rewind(); };
  routine.EndForeignScan = [](ForeignScanState*) {};
  routine.ExplainForeignScan = explain_scan;
  routine.EstimateDSMForeignScan = [](ForeignScanState*, ParallelContext*) -> Size {
    return sizeof(pg_atomic_uint64);
  };
  routine.InitializeDSMForeignScan = begin_sharing;
  routine.ReInitializeDSMForeignScan = [](ForeignScanState*, ParallelContext*, void* shared) {
    pg_atomic_write_u64(static_cast<pg_atomic_uint64*>(shared), 0);
  };
  routine.InitializeWorkerForeignScan = [](ForeignScanState* node, shm_toc*, void* shared) {
    scan_of(node).share(static_cast<pg_atomic_uint64*>(shared));
  };
}

}  // namespace starcat::postgres
