// The answers that are one request to the daemon, besides finding the target.
#include "clients/web/api/answers.hpp"
#include "protocol/paging.hpp"

namespace starcat::api {
namespace {

constexpr std::uint64_t max_cone_rows = 10'000;
constexpr std::size_t max_cells = 1'000'000;

Json stars_json(const protocol::Stars& stars, std::vector<std::string> notes = {}) {
  notes.insert(notes.end(), stars.notes.begin(), stars.notes.end());
  Json units = Json::object();
  for (const Column& column : stars.table.columns) {
    if (!column.info.unit.empty()) units[column.info.name] = column.info.unit;
  }
  return {{"stars", rows_json(stars.table)},
          {"units", units},
          {"truncated", stars.truncated},
          {"epoch", stars.epoch ? Json(stars.epoch->value) : Json()},
          {"notes", notes}};
}

protocol::Stars resolved(web::Turn& turn, const protocol::View& view,
                         std::vector<std::string> targets) {
  return turn.ask<protocol::Stars>(protocol::Resolve{view, std::move(targets)});
}

}  // namespace

Json rows_json(const Table& table) {
  if (table.rows() * table.columns.size() > max_cells) {
    fail(ErrorCode::too_large,
         "the answer has more than the limit of {} cells; ask for fewer stars or columns",
         max_cells);
  }
  return cli::json_of(table);
}

Target find_target(web::Turn& turn, const Arguments& arguments, const protocol::View& view) {
  const protocol::Stars found = resolved(turn, view, {arguments.text("--target").value()});
  return {{found.table.at("lon").real(0), found.table.at("lat").real(0)}, found.notes};
}

Json answer_status(web::Turn& turn, const Arguments&) {
  Json status = cli::json_of(turn.status);
  const std::optional<Site>& site = turn.status.site;
  status["site"] = site ? Json::object({{"latitude_deg", site->latitude_deg},
                                        {"longitude_deg", site->longitude_deg},
                                        {"height_m", site->height_m}})
                        : Json();
  return status;
}

Json answer_resolve(web::Turn& turn, const Arguments& arguments) {
  return stars_json(resolved(turn, cli::read_view(arguments), arguments.values("--target")));
}

Json answer_get(web::Turn& turn, const Arguments& arguments) {
  const protocol::Get get = {.view = cli::read_view(arguments),
                             .ids = arguments.values("--id"),
                             .columns = cli::read_columns(arguments)};
  return stars_json(protocol::ask_all(turn, get));
}

Json answer_cone(web::Turn& turn, const Arguments& arguments) {
  const std::uint64_t limit = arguments.count<std::uint64_t>("--limit").value_or(max_cone_rows);
  if (limit > max_cone_rows) {
    fail(ErrorCode::too_large, "the limit is at most {} rows; /tap gives more", max_cone_rows);
  }
  const protocol::View view = cli::read_view(arguments);
  const Target target = find_target(turn, arguments, view);
  const protocol::Search search = {
      .view = view,
      .shape = Cone{target.position, arguments.angle("--radius").value(),
                    arguments.angle("--inner").value_or(Angle())},
      .filter = cli::read_filter(arguments),
      .columns = cli::read_columns(arguments),
      .order = cli::read_order(arguments).value_or(Order::separation),
      .limit = limit};
  return stars_json(protocol::ask_all(turn, search), target.notes);
}

}  // namespace starcat::api
