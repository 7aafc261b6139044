#include "clients/postgres/pins.hpp"

#include <map>

#include "clients/postgres/generations.hpp"

namespace starcat::postgres {
namespace {

using Held = std::map<Oid, std::shared_ptr<ServedCatalog>>;

struct Pins {
  TimestampTz statement = 0;
  Held of_statement;
  // A cursor, or a result that is fetched in parts, is a portal that is read by many statements.
  std::map<Portal, Held> of_portals;
  sql::TablesInView in_view;
};

// It is never destroyed, since the server may free what points into it as late as its exit.
Pins* made_pins = nullptr;

Pins& pins() {
  if (made_pins == nullptr) made_pins = new Pins();
  return *made_pins;
}

Held& held_by(Portal portal) {
  if (!pins().of_portals.contains(portal)) {
    run_postgres([portal] {
      on_reset(portal->portalContext, portal,
               [](void* ended) { made_pins->of_portals.erase(static_cast<Portal>(ended)); });
    });
  }
  return pins().of_portals[portal];
}

std::shared_ptr<ServedCatalog> held_or_served(Oid table) {
  for (const auto& [portal, held] : pins().of_portals) {
    if (const auto found = held.find(table); found != held.end()) return found->second;
  }
  const std::optional<Origin> origin = origin_of(table);
  if (!origin) fail(ErrorCode::bad_request, "that table was not made by starcat_attach");
  return served_catalog(*origin);
}

std::shared_ptr<ServedCatalog> pin_for_statement(Oid table) {
  Held& held = pins().of_statement;
  if (const TimestampTz now = GetCurrentStatementStartTimestamp(); now != pins().statement) {
    held.clear();
    pins().statement = now;
  }
  if (const auto found = held.find(table); found != held.end()) return found->second;
  std::shared_ptr<ServedCatalog> catalog = held_or_served(table);
  const std::uint64_t generation = catalog->view.generation;
  if (run_postgres([=] { return agreed_generation(table, generation); }) != generation) {
    throw Error(ErrorCode::replaced, catalog->replaced_message());
  }
  return held[table] = catalog;
}

}  // namespace

std::shared_ptr<ServedCatalog> pin(Oid table) {
  std::shared_ptr<ServedCatalog> catalog = pin_for_statement(table);
  if (ActivePortal != nullptr) held_by(ActivePortal)[table] = catalog;
  return catalog;
}

void forget_pins() {
  if (made_pins == nullptr) return;
  made_pins->of_statement.clear();
  for (auto& [portal, held] : made_pins->of_portals) held.clear();
  forget_generations();
}

sql::TablesInView& tables_in_view() { return pins().in_view; }

}  // namespace starcat::postgres
