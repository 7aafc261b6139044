#include "clients/sql/common/restriction.hpp"

#include <algorithm>

#include "store/error.hpp"
#include "store/sky/region.hpp"

namespace starcat::sql {
namespace {

constexpr double slack_deg = 1e-9;

// Wider by more than rounding can have moved a value on its way to SQL.
Interval padded(Interval interval, ColumnType type) {
  const double error = type == ColumnType::float32 ? 1e-6 : 1e-14;
  const auto margin = [error](double value) {
    return std::isfinite(value) ? error * std::max(std::abs(value), 1.0) : 0;
  };
  return {interval.low - margin(interval.low), interval.high + margin(interval.high)};
}

// Holds every direction in the box; the whole sky if the box is too large to say.
Cone cone_around(Interval x, Interval y, Interval z) {
  const Vector low{x.low, y.low, z.low}, high{x.high, y.high, z.high};
  const Vector middle = (low + high) * 0.5;
  const double reach = length(high - middle);
  if (reach >= 0.99 * length(middle)) return {};
  const Angle radius = Angle::radians(std::asin(reach / length(middle)));
  return {to_position(middle), radius + Angle::degrees(slack_deg)};
}

double area(const Cone& cone) { return std::numbers::pi * std::pow(chord(cone.radius), 2); }

double area(const Rect& rect) {
  return (rect.lon_to_deg - rect.lon_from_deg) * radians_per_degree *
         (to_vector({0, rect.lat_to_deg}).z - to_vector({0, rect.lat_from_deg}).z);
}

}  // namespace

void Restriction::add(const TableColumn& column, Comparison comparison, double bound) {
  Interval& interval = intervals_[&column];
  if (comparison != Comparison::less && comparison != Comparison::less_equal) {
    interval.low = std::max(interval.low, bound);
  }
  if (comparison != Comparison::greater && comparison != Comparison::greater_equal) {
    interval.high = std::min(interval.high, bound);
  }
}

void Restriction::add_exact(const TableColumn& column, Comparison comparison, double bound) {
  if (column.role == TableColumn::magnitude || column.role >= TableColumn::ra) {
    add(column, comparison, bound);
  }
  exact_conditions_.push_back({column.info.name, comparison, fmt::format("{}", bound)});
}

void Restriction::add_text(const TableColumn& column, std::string_view text) {
  exact_conditions_.push_back({column.info.name, Comparison::equal, std::string(text)});
}

void Restriction::add(Shape shape) {
  if (!given_shape_ || Region(shape).bounds().outer < Region(*given_shape_).bounds().outer) {
    given_shape_ = std::move(shape);
  }
}

Interval Restriction::bounds_on(TableColumn::Role role, Interval possible) const {
  for (const auto& [column, interval] : intervals_) {
    if (column->role != role) continue;
    const Interval wide = padded(interval, column->info.type);
    possible = {std::max(possible.low, wide.low), std::min(possible.high, wide.high)};
  }
  return possible;
}

bool Restriction::bounds_the_sky() const {
  return given_shape_ || std::any_of(intervals_.begin(), intervals_.end(), [](const auto& entry) {
           return entry.first->role >= TableColumn::ra;
         });
}

bool Restriction::bounds_magnitude() const {
  return bounds_on(TableColumn::magnitude) != Interval{};
}

std::optional<Shape> Restriction::shape() const {
  for (const auto& [column, interval] : intervals_) {
    if (interval.low > interval.high) return std::nullopt;
  }
  if (given_shape_) return given_shape_;
  if (!bounds_the_sky()) return Cone{};
  const Interval x = bounds_on(TableColumn::cx, {-1, 1});
  const Interval y = bounds_on(TableColumn::cy, {-1, 1});
  const Interval z = bounds_on(TableColumn::cz, {-1, 1});
  if (x.low > x.high || y.low > y.high || z.low > z.high) return std::nullopt;
  const Interval ra = bounds_on(TableColumn::ra, {0, 360});
  const Interval dec = bounds_on(TableColumn::dec, {Angle::radians(std::asin(z.low)).degrees(),
                                                    Angle::radians(std::asin(z.high)).degrees()});
  if (ra.low > ra.high || dec.low > dec.high) return std::nullopt;

  const Rect rect{std::max(ra.low - slack_deg, 0.0), std::min(ra.high + slack_deg, 360.0),
                  std::max(dec.low - slack_deg, -90.0), std::min(dec.high + slack_deg, 90.0)};
  const Cone cone = cone_around(x, y, z);
  if (area(cone) < area(rect)) return cone;
  return rect;
}

Filter Restriction::filter() const {
  Filter filter{.conditions = exact_conditions_};
  for (const auto& [column, interval] : intervals_) {
    if (column->role == TableColumn::objid || column->role >= TableColumn::ra) continue;
    const auto add_bound = [&, column = column](double bound, Comparison comparison,
                                                std::optional<double>& magnitude_limit) {
      if (!std::isfinite(bound)) return;
      if (column->role == TableColumn::magnitude) {
        magnitude_limit = bound;
      } else {
        filter.conditions.push_back({column->info.name, comparison, fmt::format("{}", bound)});
      }
    };
    const Interval wide = padded(interval, column->info.type);
    add_bound(wide.low, Comparison::greater_equal, filter.brightest);
    add_bound(wide.high, Comparison::less_equal, filter.faintest);
  }
  return filter;
}

}  // namespace starcat::sql
