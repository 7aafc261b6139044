// An answer about guide stars, put into words and rows.
#pragma once

#include "protocol/guide.hpp"

namespace starcat::cli {

// Sentences: the answer's notes, what each probe rejected, and why any has no star.
std::vector<std::string> guide_remarks(const protocol::GuideStars& answer);

// The rows of a night's plan for one target: `target`, the answer's columns, and `problem`. A probe
// with no star has a row too.
Table plan_rows(const std::string& target, const protocol::GuideStars& answer);

}  // namespace starcat::cli
