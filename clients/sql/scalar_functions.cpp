// The functions that give one value: the 2MASS Kit's, and those of targets by name.
#include "clients/sql/binding.hpp"
#include "clients/sql/common/helpers.hpp"
#include "clients/sql/common/nearest.hpp"
#include "clients/sql/definitions.hpp"
#include "clients/sql/geometry/values.hpp"

namespace starcat::sql {
namespace {

// SQLite makes a NaN into NULL.
void call_helper(const Helper& helper, sqlite3_context* context, const SqlValues& values) {
  const Arguments given = values.as(helper.signature);
  if (const auto* formula = std::get_if<NumberFormula>(&helper.formula)) {
    sqlite3_result_double(context, (*formula)(given));
  } else {
    set_result(context, std::get<TextFormula>(helper.formula)(given));
  }
}

void find_nearest(AttachedCatalog& attached, sqlite3_context* context, const SqlValues& given) {
  constexpr int radius_argument = 2;  // SQLite keeps its data for as long as it is constant
  auto* matcher = static_cast<NearestFunction*>(sqlite3_get_auxdata(context, radius_argument));
  std::unique_ptr<NearestFunction> made;
  if (matcher == nullptr) {
    const double radius_arcmin = given.number(radius_argument);
    std::shared_ptr<Snapshot> snapshot = attached.pin();
    attached.session.hold_for_statement(snapshot);
    made = std::make_unique<NearestFunction>(std::move(snapshot), attached.session.tables_in_view,
                                             radius_arcmin);
    matcher = made.get();
  }
  if (const auto objid = matcher->nearest({given.number(0), given.number(1)})) {
    sqlite3_result_int64(context, *objid);
  }
  if (made) {
    sqlite3_set_auxdata(context, radius_argument, made.release(),
                        [](void* data) { delete static_cast<NearestFunction*>(data); });
  }
}

}  // namespace

void define_helpers(sqlite3* database) {
  for (const Helper& helper : helpers()) {
    define_function(database, helper.name, static_cast<int>(helper.signature.arity()),
                    helper.is_pure ? pure : SQLITE_INNOCUOUS,
                    [&helper](sqlite3_context* context, const SqlValues& values) {
                      call_helper(helper, context, values);
                    });
  }
  define_shapes(database);
}

void define_targets(sqlite3* database, const std::shared_ptr<Session>& session) {
  for (const auto& [name, column] :
       {std::pair{"fTarget2Ra", "ra"}, std::pair{"fTarget2Dec", "dec"}}) {
    define_function(database, name, 1, SQLITE_INNOCUOUS,
                    [session, column = column](sqlite3_context* context, const SqlValues& given) {
                      const protocol::Resolve request = {.targets = {std::string(given.text(0))}};
                      const auto found = session->responder()->ask<protocol::Stars>(request);
                      sqlite3_result_double(context, found.table.at(column).real(0));
                    });
  }
}

void define_nearest(sqlite3* database, const SharedCatalog& attached) {
  define_function(database, fmt::format("f{}{}", attached->name(), nearest_suffix), 3,
                  SQLITE_INNOCUOUS, [attached](sqlite3_context* context, const SqlValues& given) {
                    find_nearest(*attached, context, given);
                  });
}

}  // namespace starcat::sql
