// What the console draws: a planned pointing, or the mount's.
#include <algorithm>

#include "clients/chart/sheet.hpp"
#include "clients/web/api/drawing.hpp"
#include "protocol/paging.hpp"
#include "store/formats/decoding/strings.hpp"
#include "store/sky/local/time.hpp"

namespace starcat::api {
namespace {

// A turn changes only the chosen stars, and a move the survey too. The rest can wait for its end.
enum class Detail { chosen, survey, all };

Detail detail_in(const Arguments& arguments) {
  const auto detail = arguments.choice("--detail", {"chosen", "survey", "all"}).value_or("all");
  if (detail == "all") return Detail::all;
  return detail == "survey" ? Detail::survey : Detail::chosen;
}

// Null if no angle has enough stars.
Json smallest_turn(web::Turn& turn, protocol::Guide request, Angle from) {
  request.rotation = protocol::Rotation::free;
  request.position_angle = {};
  request.near = from;
  const auto answer = turn.ask<protocol::GuideStars>(request);
  return answer.problem.empty() ? guide_json(answer, {}) : Json();
}

// In a dense field the list of rejected stars is cut short.
bool explains_all(const protocol::GuideStars& answer) {
  std::uint64_t rejected = 0;
  for (const protocol::Rejections& counted : answer.rejections) rejected += counted.stars;
  return rejected == answer.rejected.rows() &&
         std::ranges::all_of(answer.probes, &protocol::ProbeReport::counted_all);
}

Json view_json(web::Turn& turn, const protocol::Guide& request, const Target& target,
               Detail detail) {
  protocol::Guide fuller = request;
  fuller.outlines = true;
  fuller.survey_angles = detail != Detail::chosen;
  fuller.explain = detail == Detail::all;
  const auto answer = turn.ask<protocol::GuideStars>(fuller);
  const Drawing drawing(answer, target.position);
  Json view = Json::object({{"catalog", request.view.catalog},
                            {"guide", guide_json(answer, target.notes)},
                            {"drawing", drawing.figures()},
                            {"sky", nullptr},
                            {"explains_all", fuller.explain && explains_all(answer)},
                            {"turn", nullptr}});
  if (detail != Detail::all) return view;
  const protocol::Search search = drawing.sky_search(request.view.catalog);
  view["sky"] = drawing.sky(protocol::ask_all(turn, search).table);
  if (!answer.problem.empty()) view["turn"] = smallest_turn(turn, request, answer.position_angle);
  return view;
}

// Those about the mount itself, which its request alone does not bring back.
std::vector<std::string> notes_on_mount(web::Turn& turn, const protocol::Event& event) {
  const auto again = turn.ask<protocol::GuideStars>(event.request.value());
  std::vector<std::string> notes = event.guide.value().stars.notes;
  std::erase_if(notes, [&](const std::string& note) {
    return std::ranges::count(again.stars.notes, note) > 0;
  });
  return notes;
}

// An equatorial mount may track for hours with no event, so the sky is taken as it is now.
Json view_of_mount(web::Turn& turn, const protocol::Event& event) {
  protocol::Guide request = event.request.value();
  request.unix_time_s.reset();
  return view_json(turn, request, {request.center, notes_on_mount(turn, event)}, Detail::all);
}

std::string source_in(const Arguments& arguments, const protocol::Status& status) {
  std::string source = arguments.text("--source").value_or("");
  std::vector<std::string> names;
  for (const protocol::PluginStatus& plugin : status.plugins) names.push_back(plugin.name);
  if (source.empty() || std::ranges::count(names, source) > 0) return source;
  fail(ErrorCode::not_found, "no plugin is named '{}'; the daemon has {}", formats::excerpt(source),
       names.empty() ? "none" : fmt::to_string(fmt::join(names, ", ")));
}

}  // namespace

std::optional<protocol::Event> latest_event(web::Turn& turn, const std::string& source) try {
  return turn.ask<protocol::Event>(protocol::AskLatest{source});
} catch (const Error& error) {
  if (error.code() != ErrorCode::not_found) throw;
  return std::nullopt;
}

Json answer_view(web::Turn& turn, const Arguments& arguments) {
  protocol::Guide request = guide_request_in(arguments);
  const Target target = find_target(turn, arguments, view_tonight(request));
  request.center = target.position;
  if (const auto offset = arguments.parsed("--offset", cli::parse_offset)) {
    protocol::check(*offset);
    const PlanePoint point = {Angle::arcsec(offset->x_arcsec).radians(),
                              Angle::arcsec(offset->y_arcsec).radians()};
    request.center = to_position(TangentPlane(target.position).direction(point));
  }
  return view_json(turn, request, target, detail_in(arguments));
}

Json answer_follow(web::Turn& turn, const Arguments& arguments) {
  Json answer = Json::object(
      {{"event", nullptr}, {"age_s", nullptr}, {"view", nullptr}, {"problem", nullptr}});
  const auto event = latest_event(turn, source_in(arguments, turn.status));
  if (!event) return answer;
  answer["event"] = cli::json_of(*event);
  answer["event"]["pointing"]["position"] = chart::position_in_words(event->pointing.center);
  answer["age_s"] = current_unix_time_s() - event->unix_time_s;
  answer["problem"] = cli::or_null(event->problem);
  if (!event->guide || !event->request || arguments.number("--seen") == event->unix_time_s) {
    return answer;
  }
  try {
    answer["view"] = view_of_mount(turn, *event);
  } catch (const Error& error) {
    // The rotator may have run out of travel since.
    if (error.code() != ErrorCode::bad_request) throw;
    answer["problem"] = error.what();
  }
  return answer;
}

}  // namespace starcat::api
