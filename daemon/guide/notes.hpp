// What the user should know beside an answer.
#pragma once

#include "daemon/guide/assign.hpp"
#include "daemon/guide/select.hpp"

namespace starcat::guide {

// Sentences, none of them twice.
std::vector<std::string> notes_on(const Scene& scene, const Assignment& assignment,
                                  const Selection& selection);

}  // namespace starcat::guide
