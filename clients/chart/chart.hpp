// Finder charts, as whole SVG documents: north up, east to the left, in ICRS.
#pragma once

#include <optional>
#include <string>

#include "protocol/guide.hpp"

namespace starcat {

// Of a larger table, only this many of the brightest stars are drawn.
inline constexpr std::size_t max_chart_stars = 5000;

// The stars that a search found, and the outline of its shape if it had one. The table needs its
// id, ra, dec and mag columns.
std::string search_chart(const protocol::View& view, const std::optional<Shape>& shape,
                         const Table& stars);

// The search for the stars to draw behind an answer, which must have been asked with `explain`.
protocol::Search backdrop_search(const protocol::Guide& request,
                                 const protocol::GuideStars& answer);

// The instrument at its angle, the chosen and the rejected stars, and with a site the zenith and
// the Moon.
std::string guide_chart(const protocol::Guide& request, const protocol::GuideStars& answer,
                        const Table& backdrop);

}  // namespace starcat
