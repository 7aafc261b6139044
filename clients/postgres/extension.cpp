// The module's entry points.
#include "clients/postgres/definitions.hpp"
#include "clients/postgres/pins.hpp"

namespace starcat::postgres {
namespace {

Datum handler(FunctionCallInfo /*fcinfo*/) {
  FdwRoutine* routine = makeNode(FdwRoutine);
  offer_planning(*routine);
  offer_scanning(*routine);
  return PointerGetDatum(routine);
}

// Options name files and sockets that the server will open, so owning a table is not enough.
Datum validator(FunctionCallInfo fcinfo) {
  const List* options = untransformRelOptions(PG_GETARG_DATUM(0));
  if (options == NIL) PG_RETURN_VOID();
  if (!superuser()) {
    ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
            errmsg("only a superuser may say where a catalogue is read from"));
  }
  if (PG_GETARG_OID(1) != ForeignTableRelationId) {
    ereport(ERROR, errcode(ERRCODE_FDW_INVALID_OPTION_NAME),
            errmsg("starcat takes options only for a table"));
  }
  run_cpp([options] { origin_in(options); });
  PG_RETURN_VOID();
}

void end_transaction(XactEvent event, void* /*data*/) {
  if (event == XACT_EVENT_COMMIT || event == XACT_EVENT_ABORT || event == XACT_EVENT_PREPARE) {
    forget_pins();
  }
}

void load() {
  RegisterXactCallback(end_transaction, nullptr);
  install_key_estimates();
  install_look_ahead();
}

}  // namespace
}  // namespace starcat::postgres

#define STARCAT_EXPORT(name)           \
  PG_FUNCTION_INFO_V1(starcat_##name); \
  Datum starcat_##name(PG_FUNCTION_ARGS) { return starcat::postgres::name(fcinfo); }

extern "C" {
PG_MODULE_MAGIC;

void _PG_init() { starcat::postgres::load(); }

STARCAT_EXPORT(attach);
STARCAT_EXPORT(define_helpers);
STARCAT_EXPORT(handler);
STARCAT_EXPORT(helper);
STARCAT_EXPORT(nearest);
STARCAT_EXPORT(nearest_support);
STARCAT_EXPORT(search);
STARCAT_EXPORT(validator);
}
