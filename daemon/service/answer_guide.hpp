// Answers a request for guide stars.
#pragma once

#include <span>

#include "protocol/guide.hpp"
#include "store/catalog/catalog.hpp"
#include "store/search/deadline.hpp"

namespace starcat {

// Checks all of the request but its catalogue's name and generation. `configured` are the
// instruments that it may name. Finding no star is an answer; a bad request throws.
protocol::GuideStars answer_guide(const Catalog& catalog, const protocol::Guide& request,
                                  std::span<const protocol::Instrument> configured,
                                  const Deadline& deadline);

}  // namespace starcat
