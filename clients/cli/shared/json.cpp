#include "clients/cli/shared/json.hpp"

#include <nlohmann/json.hpp>
#include <sstream>

#include "store/formats/writer.hpp"

namespace starcat::cli {
namespace {

template <typename Item>
Json list(const std::vector<Item>& items, Json (*describe)(const Item&)) {
  Json array = Json::array();
  for (const Item& item : items) array.push_back(describe(item));
  return array;
}

Json column_json(const ColumnInfo& column) {
  return {{"name", column.name},
          {"type", type_name(column.type)},
          {"unit", or_null(column.unit)},
          {"ucd", or_null(column.ucd)},
          {"description", or_null(column.description)}};
}

Json part_json(const protocol::PartStatus& part) {
  return {{"part", part.part},
          {"tablespace", part.tablespace},
          {"path", part.path},
          {"bytes", part.bytes},
          {"residency", part.residency}};
}

Json catalog_json(const protocol::CatalogStatus& catalog) {
  return {{"name", catalog.name},
          {"problem", or_null(catalog.problem)},
          {"reload_problem", or_null(catalog.reload_problem)},
          {"check_age_s", catalog.check_age_s ? Json(*catalog.check_age_s) : Json()},
          {"check_problem", or_null(catalog.check_problem)},
          {"generation", std::to_string(catalog.generation)},
          {"rows", catalog.rows},
          {"epoch", catalog.epoch ? Json(catalog.epoch->value) : Json()},
          {"preset", or_null(catalog.preset)},
          {"limits", or_null(catalog.limits)},
          {"name_columns", catalog.name_columns},
          {"source", or_null(catalog.source)},
          {"url", or_null(catalog.url)},
          {"credit", or_null(catalog.credit)},
          {"terms", or_null(catalog.terms)},
          {"parts", list(catalog.parts, part_json)},
          {"columns", list(catalog.columns, column_json)},
          {"estimates", list(catalog.estimates, column_json)}};
}

Json plugin_json(const protocol::PluginStatus& plugin) {
  return {{"name", plugin.name}, {"state", plugin.state}, {"detail", or_null(plugin.detail)}};
}

Json requests_json(const protocol::RequestStatus& requests) {
  return {{"kind", requests.kind},     {"count", requests.count},
          {"errors", requests.errors}, {"median_us", requests.median_us},
          {"p90_us", requests.p90_us}, {"p99_us", requests.p99_us},
          {"max_us", requests.max_us}};
}

Json pointing_json(const protocol::Pointing& pointing) {
  const bool side_known = pointing.pier_side != protocol::PierSide::unknown;
  const char* side = pointing.pier_side == protocol::PierSide::east ? "east" : "west";
  return {{"source", pointing.source},
          {"state", state_name(pointing.state)},
          {"ra", pointing.center.lon_deg},
          {"dec", pointing.center.lat_deg},
          {"is_target", pointing.is_target},
          {"pa_deg", pointing.position_angle ? Json(pointing.position_angle->degrees()) : Json()},
          {"pier_side", side_known ? side : "unknown"}};
}

}  // namespace

Json or_null(const std::string& text) { return text.empty() ? Json() : Json(text); }

Json json_of(const Table& table) {
  std::ostringstream rows;
  const auto writer = make_writer(rows, {.format = "json"});
  writer->write(table);
  writer->finish();
  return Json::parse(rows.str());
}

Json json_of(const protocol::GuideStars& guide) {
  return {{"pa_deg", guide.position_angle.degrees()},
          {"problem", or_null(guide.problem)},
          {"stars", json_of(guide.stars.table)}};
}

Json json_of(const protocol::Status& status) {
  return {{"version", status.version},
          {"uptime_s", status.uptime_s},
          {"resident_bytes", status.resident_bytes},
          {"heap_bytes", status.heap_bytes},
          {"publish_endpoint", or_null(status.publish_endpoint)},
          {"reload_problem", or_null(status.reload_problem)},
          {"endpoint_problems", status.endpoint_problems},
          {"catalogs", list(status.catalogs, catalog_json)},
          {"instruments", status.instruments},
          {"plugins", list(status.plugins, plugin_json)},
          {"requests", list(status.requests, requests_json)}};
}

Json json_of(const protocol::Event& event) {
  return {{"sequence", event.sequence},
          {"unix_time_s", event.unix_time_s},
          {"pointing", pointing_json(event.pointing)},
          {"catalog", or_null(event.catalog)},
          {"instrument", or_null(event.instrument)},
          {"guide", event.guide ? json_of(*event.guide) : Json()},
          {"problem", or_null(event.problem)}};
}

std::string spelt(const Json& json, int indent) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace) + '\n';
}

std::string to_json(const protocol::Status& status) { return spelt(json_of(status), 2); }

std::string to_json(const protocol::Event& event) { return spelt(json_of(event)); }

std::string_view state_name(protocol::MountState state) {
  switch (state) {
    case protocol::MountState::idle: return "idle";
    case protocol::MountState::slewing: return "slewing";
    case protocol::MountState::tracking: return "tracking";
    case protocol::MountState::disconnected: return "disconnected";
    default: return "unknown";
  }
}

}  // namespace starcat::cli
