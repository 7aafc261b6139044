#include "clients/sql/geometry/circles.hpp"

#include <algorithm>

namespace starcat::sql {
namespace {

constexpr std::size_t most_cells_kept = 8'000'000;

}  // namespace

std::size_t ExpectedCircles::Hash::operator()(const Key& key) const {
  return std::hash<std::string_view>()({reinterpret_cast<const char*>(key.data()), sizeof key});
}

void ExpectedCircles::add(const Cone& circle) {
  const Key key = {circle.center.lon_deg, circle.center.lat_deg, circle.radius.degrees()};
  if (places_.emplace(key, circles_.size()).second) circles_.push_back(circle);
}

std::optional<std::size_t> ExpectedCircles::find(const Cone& circle) const {
  const auto found =
      places_.find({circle.center.lon_deg, circle.center.lat_deg, circle.radius.degrees()});
  return found == places_.end() ? std::nullopt : std::optional(found->second);
}

CircleMatches::CircleMatches(protocol::Responder& responder, const ExpectedCircles& circles,
                             protocol::Crossmatch match)
    : responder_(responder),
      circles_(circles),
      match_(std::move(match)),
      rows_(circles.all().size()) {}

std::optional<CircleMatches::Rows> CircleMatches::find(const Cone& circle) {
  const std::optional<std::size_t> place = circles_.find(circle);
  if (!place) return std::nullopt;
  // In case they are wanted in another order, those before it in its batch are matched too.
  std::size_t first = *place;
  while (!is_matched(first) && first % batch_ != 0 && !is_matched(first - 1)) --first;
  if (first < *place) match_from(first);
  if (!is_matched(*place)) match_from(*place);
  return is_matched(*place) ? std::optional(rows_[*place]) : std::nullopt;
}

void CircleMatches::match_from(std::size_t first) {
  protocol::Crossmatch match = match_;
  match.find_all = true;
  std::size_t end = first;
  for (; end < std::min(first + batch_, rows_.size()) && !is_matched(end); ++end) {
    const Cone& circle = circles_.all()[end];
    match.lon_deg.push_back(circle.center.lon_deg);
    match.lat_deg.push_back(circle.center.lat_deg);
    match.radii_deg.push_back(circle.radius.degrees());
  }
  protocol::Stars stars;
  try {
    stars = responder_.ask<protocol::Stars>(std::move(match));
  } catch (const Error& error) {
    if (error.code() != ErrorCode::too_large || batch_ == 1) throw;
    batch_ /= 2;  // the daemon takes fewer targets
    return;
  }
  if (stars.truncated) return;
  if (stars.next_cursor != 0) end = first + stars.next_cursor;

  if (cells_kept_ > most_cells_kept) {
    pages_.clear();
    std::ranges::fill(rows_, Rows());
    cells_kept_ = 0;
  }
  Table& page = pages_.emplace_back(std::move(stars.table));
  cells_kept_ += page.rows() * page.columns.size();
  const Column targets = std::move(page.columns.front());
  page.columns.erase(page.columns.begin());
  for (std::size_t place = first, row = 0; place < end; ++place) {
    const std::size_t begin = row;
    while (row < targets.size() && first + targets.integer(row) == place) ++row;
    rows_[place] = {&page, begin, row};
  }
}

}  // namespace starcat::sql
