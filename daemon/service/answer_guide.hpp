// Answers a request for guide stars.
#pragma once

#include "config/observatory.hpp"
#include "protocol/guide.hpp"
#include "store/catalog/catalog.hpp"

namespace starcat {

// Checks all of the request but its catalogue's name and generation.
// Finding no star is an answer; a bad request throws.
protocol::GuideStars answer_guide(const Catalog& catalog, const protocol::Guide& request,
                                  const Observatory& observatory);

}  // namespace starcat
