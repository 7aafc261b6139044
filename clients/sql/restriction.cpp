#include "clients/sql/restriction.hpp"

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

Comparison comparison_of(int code) {
  switch (code) {
    case SQLITE_INDEX_CONSTRAINT_LT: return Comparison::less;
    case SQLITE_INDEX_CONSTRAINT_LE: return Comparison::less_equal;
    case SQLITE_INDEX_CONSTRAINT_GT: return Comparison::greater;
    case SQLITE_INDEX_CONSTRAINT_GE: return Comparison::greater_equal;
    default: return Comparison::equal;
  }
}

}  // namespace

// SQL sees a float32 as the shortest decimal that stands for it, so a constant must be one too.
bool is_exact(const TableColumn& column, sqlite3_value* constant) {
  if (column.role == TableColumn::objid || column.role >= TableColumn::cx) return false;
  const int kind = sqlite3_value_type(constant);
  if (column.info.type == ColumnType::text) return kind == SQLITE_TEXT;
  if (kind != SQLITE_INTEGER && kind != SQLITE_FLOAT) return false;
  const double number = sqlite3_value_double(constant);
  if (!(std::abs(number) < 1e15)) return false;
  return column.info.type != ColumnType::float32 ||
         fmt::format("{}", static_cast<float>(number)) == fmt::format("{}", number);
}

void Restriction::add_exact(const TableColumn& column, int comparison, sqlite3_value* value) {
  const bool is_text = column.info.type == ColumnType::text;
  if (is_text || column.role == TableColumn::magnitude || column.role >= TableColumn::ra) {
    add(column, comparison, value);
  }
  if (is_text) return;
  exact_conditions_.push_back({column.info.name, comparison_of(comparison),
                               fmt::format("{}", sqlite3_value_double(value))});
}

void Restriction::add(const TableColumn& column, int comparison, sqlite3_value* value) {
  if (column.info.type == ColumnType::text) {
    if (sqlite3_value_type(value) != SQLITE_TEXT) return;
    exact_conditions_.push_back({column.info.name, Comparison::equal, std::string(text_of(value))});
  } else if (is_number(value)) {
    const double bound = sqlite3_value_double(value);
    Interval& interval = intervals_[&column];
    if (comparison != SQLITE_INDEX_CONSTRAINT_LT && comparison != SQLITE_INDEX_CONSTRAINT_LE) {
      interval.low = std::max(interval.low, bound);
    }
    if (comparison != SQLITE_INDEX_CONSTRAINT_GT && comparison != SQLITE_INDEX_CONSTRAINT_GE) {
      interval.high = std::min(interval.high, bound);
    }
  }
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
