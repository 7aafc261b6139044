// Guide stars for one target.
#include "clients/chart/sheet.hpp"
#include "clients/web/api/answers.hpp"

namespace starcat::api {
namespace {

Json probes_json(const protocol::GuideStars& answer) {
  Json probes = Json::array();
  for (const protocol::ProbeReport& probe : answer.probes) {
    Json rejections = Json::object();
    for (const protocol::Rejections& counted : answer.rejections) {
      if (counted.probe == probe.name) rejections[counted.reason] = counted.stars;
    }
    probes.push_back(Json::object({{"name", probe.name},
                                   {"required", probe.required},
                                   {"band", probe.band},
                                   {"band_is_estimate", probe.band_is_estimate},
                                   {"rejections", rejections},
                                   {"counted_all", probe.counted_all},
                                   {"problem", cli::or_null(probe.problem)}}));
  }
  return probes;
}

Json aspect_json(const Aspect& aspect) {
  return {{"elevation_deg", aspect.elevation_deg},
          {"azimuth_deg", aspect.azimuth_deg},
          {"parallactic_deg", aspect.parallactic_deg},
          {"zenith_pa_deg", aspect.zenith_deg()}};
}

Json moon_json(const Cone& moon, Position center) {
  const TangentPlane about(center);
  const Vector direction = to_vector(moon.center);
  const double bearing = std::atan2(dot(direction, about.x_axis), dot(direction, about.y_axis));
  return {{"ra", moon.center.lon_deg},
          {"dec", moon.center.lat_deg},
          {"radius_deg", moon.radius.degrees()},
          {"separation_deg", separation(direction, about.z_axis).degrees()},
          {"pa_deg", Angle::radians(bearing).degrees()}};
}

Json rotator_json(const protocol::RotatorReadings& rotator) {
  return {{"start_deg", rotator.start_deg}, {"end_deg", rotator.end_deg}};
}

Json spans_json(const std::vector<protocol::AngleSpan>& spans) {
  Json list = Json::array();
  for (const protocol::AngleSpan& span : spans) {
    Json item = Json::object({{"from_deg", span.from_deg}, {"to_deg", span.to_deg}});
    if (span.magnitude) item["magnitude"] = *span.magnitude;
    list.push_back(std::move(item));
  }
  return list;
}

Json survey_json(const protocol::AngleSurvey& survey) {
  return {{"reachable", spans_json(survey.reachable)}, {"served", spans_json(survey.served)}};
}

}  // namespace

protocol::Guide guide_request_in(Arguments arguments) {
  arguments.forbid_together("--instrument-text", {"--instrument", "--radius", "--inner"});
  const auto text = arguments.text("--instrument-text");
  if (text) arguments.options["--instrument"] = {""};
  if (!arguments.has("--instrument") && !arguments.has("--radius")) {
    fail(ErrorCode::bad_request, "a field is needed: give instrument, instrument-text or radius");
  }
  protocol::Guide request = cli::read_guide_request(arguments);
  if (text) request.field = protocol::InstrumentText{*text};
  request.survey_angles = arguments.has("--survey-angles");
  return request;
}

protocol::View view_tonight(const protocol::Guide& request) {
  protocol::View view = request.view;
  if (!view.epoch) view.epoch = current_epoch();
  return view;
}

Json guide_json(const protocol::GuideStars& answer, std::vector<std::string> notes) {
  notes.insert(notes.end(), answer.stars.notes.begin(), answer.stars.notes.end());
  return {{"ra", answer.center.lon_deg},
          {"dec", answer.center.lat_deg},
          {"position", chart::position_in_words(answer.center)},
          {"pa_deg", answer.position_angle.degrees()},
          {"epoch", answer.stars.epoch ? Json(answer.stars.epoch->value) : Json()},
          {"stars", rows_json(answer.stars.table)},
          {"problem", cli::or_null(answer.problem)},
          {"notes", notes},
          {"probes", probes_json(answer)},
          {"unix_time_s", answer.unix_time_s ? Json(*answer.unix_time_s) : Json()},
          {"aspect", answer.aspect ? aspect_json(*answer.aspect) : Json()},
          {"moon", answer.moon ? moon_json(*answer.moon, answer.center) : Json()},
          {"rotator", answer.rotator ? rotator_json(*answer.rotator) : Json()},
          {"survey", answer.survey ? survey_json(*answer.survey) : Json()}};
}

Json answer_guide(web::Turn& turn, const Arguments& arguments) {
  protocol::Guide request = guide_request_in(arguments);
  const Target target = find_target(turn, arguments, view_tonight(request));
  request.center = target.position;
  const auto answer = turn.ask<protocol::GuideStars>(request);
  Json json = guide_json(answer, target.notes);
  if (request.explain) json["rejected"] = rows_json(answer.rejected);
  return json;
}

}  // namespace starcat::api
