// An answer for each path of /api, and what they share. Required arguments have been given.
#pragma once

#include <nlohmann/json.hpp>

#include "clients/cli/shared/json.hpp"
#include "clients/cli/shared/requests.hpp"
#include "clients/web/backend/backend.hpp"

namespace starcat::api {

using cli::Arguments;
using cli::Json;

Json answer_status(web::Turn& turn, const Arguments& arguments);
Json answer_resolve(web::Turn& turn, const Arguments& arguments);
Json answer_get(web::Turn& turn, const Arguments& arguments);
Json answer_cone(web::Turn& turn, const Arguments& arguments);
Json answer_guide(web::Turn& turn, const Arguments& arguments);
Json answer_night(web::Turn& turn, const Arguments& arguments);
Json answer_view(web::Turn& turn, const Arguments& arguments);
Json answer_follow(web::Turn& turn, const Arguments& arguments);

struct Target {
  Position position;               // in the view's frame
  std::vector<std::string> notes;  // what a name was taken for
};
Target find_target(web::Turn& turn, const Arguments& arguments, const protocol::View& view);

// All but the centre. The instrument is one of the daemon's, or a text; never a file of this host.
protocol::Guide guide_request_in(Arguments arguments);
// The view in which to look for the target of that request.
protocol::View view_tonight(const protocol::Guide& request);

// Throws too_large past a limit on cells.
Json rows_json(const Table& table);
// All but the rejected stars. `notes` go before the answer's own.
Json guide_json(const protocol::GuideStars& answer, std::vector<std::string> notes);

// The last event of that source, or of any. Empty if there has been none.
std::optional<protocol::Event> latest_event(web::Turn& turn, const std::string& source);

}  // namespace starcat::api
