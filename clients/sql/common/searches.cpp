#include "clients/sql/common/searches.hpp"

#include "store/sky/region.hpp"

namespace starcat::sql {
namespace {

Area nearby(const Arguments& given) {
  return {{Cone{{given.numbers[0], given.numbers[1]}, search_radius(given.numbers[2])}}};
}

double half_size_sine(double arcmin) {
  if (arcmin >= 0 && arcmin <= 5400) return std::sin(Angle::arcmin(arcmin).radians());
  fail(ErrorCode::bad_request, "a half size of {} is not from 0 to 5400 arcminutes", arcmin);
}

// The Kit's box has small circles for edges, so it is cut from a shape that covers it.
Area box(const Arguments& given) {
  const Position center = given.position(0);
  const double tolerance = edge_tolerance.radians();
  const double east = half_size_sine(given.numbers[2]) + tolerance;
  const double north = half_size_sine(given.numbers[3]) + tolerance;
  const auto admits = [=, plane = TangentPlane(center)](Position position) {
    const Vector star = to_vector(position);
    return dot(star, plane.z_axis) >= -tolerance && std::abs(dot(star, plane.x_axis)) <= east &&
           std::abs(dot(star, plane.y_axis)) <= north;
  };
  const Angle slack = Angle::mas(1);
  const double corner = std::min(std::hypot(east, north), 1.0);
  if (corner > 0.7) return {{Cone{center, Angle::radians(std::asin(corner)) + slack}}, admits};
  const double stretch = 2 / std::sqrt(1 - corner * corner);
  return {{Box{center, Angle::radians(east * stretch) + slack,
               Angle::radians(north * stretch) + slack}},
          admits};
}

Area rectangle(const Arguments& given) {
  const auto corner = [&given](std::size_t index) {
    const double ra = given.numbers[index];
    return checked_position({std::isinf(ra) ? ra : std::fmod(ra, 360), given.numbers[index + 2]});
  };
  const Position from = corner(0), to = corner(1);
  const auto band = [&](double south, double north) {
    if (from.lon_deg == to.lon_deg) return Rect{0, 360, south, north};
    return Rect{from.lon_deg, to.lon_deg, south, north};
  };
  if (from.lat_deg < to.lat_deg) return {{band(from.lat_deg, to.lat_deg)}};
  // Caps that touch would both hold a star on their edge.
  if (Angle::degrees(from.lat_deg - to.lat_deg) < edge_tolerance * 4) return {{band(-90, 90)}};
  return {{band(-90, to.lat_deg), band(from.lat_deg, 90)}};
}

constexpr SearchFunction kinds[] = {
    {"GetNearbyObjEq", "ra, dec, radius", {3}, nearby},
    {"GetNearbyObjCel", "frame, lon, lat, radius", {3, true}, nearby},
    {"GetNearbyObjFromBoxCel", "frame, lon, lat, half_width, half_height", {4, true}, box},
    {"GetObjFromRectEq", "ra1, ra2, dec1, dec2", {4}, rectangle},
};

Table admitted(const Table& page, const std::function<bool(Position)>& admits) {
  const Column& lon = page.columns[SearchFunction::lon];
  const Column& lat = page.columns[SearchFunction::lat];
  std::vector<std::uint32_t> kept;
  for (std::uint32_t row = 0; row < page.rows(); ++row) {
    if (admits({lon.real(row), lat.real(row)})) kept.push_back(row);
  }
  return take(page, kept);
}

}  // namespace

bool SearchFunction::has_distance() const { return area == nearby; }

std::span<const SearchFunction> search_functions() { return kinds; }

SearchCall::SearchCall(Snapshot& snapshot, const SearchFunction& function, const Arguments& given,
                       Wanted wanted)
    : snapshot_(snapshot),
      radius_arcmin_(given.numbers[2]),
      search_{.view = snapshot.view, .columns = {.names = {protocol::row_column}, .only = true}} {
  const Frame frame = function.signature.has_text ? parse_frame(given.text) : Frame::icrs;
  search_.view.frame = frame;
  area_ = function.area(given);
  std::vector<std::string>& names = search_.columns.names;
  if (wanted.position || area_.admits) {
    names.emplace_back(frame == Frame::icrs ? "ra" : "lon");
    names.emplace_back(frame == Frame::icrs ? "dec" : "lat");
  }
  if (function.has_distance() && wanted.distance) names.emplace_back("sep_arcsec");
}

std::optional<Table> SearchCall::next_page() {
  std::optional<Table> page = shape_pages_ ? shape_pages_() : std::nullopt;
  if (!page) {
    if (area_.shapes.empty()) return std::nullopt;
    search_.shape = area_.shapes.back();
    area_.shapes.pop_back();
    shape_pages_ = search_pages(snapshot_, search_);
    page = shape_pages_();
  }
  if (area_.admits) page = admitted(*page, area_.admits);
  return page;
}

Counter SearchCall::counter() const {
  if (area_.shapes.size() != 1 || area_.admits) return {};
  return search_counter(snapshot_, {search_.view, area_.shapes.front()});
}

// A star on the edge must pass `distance <= radius`, whichever way rounding fell.
double SearchCall::distance(const Table& page, std::size_t row) const {
  return std::min(page.columns.back().real(row) / 60, radius_arcmin_);
}

}  // namespace starcat::sql
