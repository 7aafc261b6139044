#include "daemon/guide/rules.hpp"

#include <algorithm>
#include <array>

namespace starcat::guide {
namespace {

// Magnitudes are decimals, whose sums must not depend on how they round in binary.
constexpr double magnitude_tolerance = 2e-6;

std::optional<double> dimmed(std::optional<double> limit, double extinction) {
  if (!limit || extinction == 0) return limit;
  return std::round((*limit - extinction) * 1e9) / 1e9;
}

}  // namespace

std::string_view reason_name(Reason reason) {
  constexpr std::array<std::string_view, reason_count> names{
      "moon",     "no_magnitude", "too_bright",   "too_faint", "excluded", "filtered", "quality",
      "variable", "keep_out",     "leaves_field", "crowded",   "glare",    "taken",    "outranked"};
  return names[static_cast<std::size_t>(reason)];
}

std::optional<Reason> Merit::first_flaw() const {
  for (std::size_t i = 0; i < reason_count; ++i) {
    if (flaws.test(i)) return static_cast<Reason>(i);
  }
  return std::nullopt;
}

// These are found by name, so that they serve in catalogues that were stored without a rule.
std::optional<QualityRule> steadiness_rule(const Catalog& catalog) {
  for (const ColumnInfo& info : catalog.schema().columns) {
    const bool is_vizier_flag = info.name == "VarFlag";
    if (info.type == ColumnType::text && (is_vizier_flag || info.name == "phot_variable_flag")) {
      return QualityRule{{info.name, Comparison::not_equal, "VARIABLE"}, true};
    }
    if (is_vizier_flag && catalog.schema().preset == "hipparcos") {
      return QualityRule{{info.name, Comparison::less, "3"}, true};  // 3 is over 0.6 mag
    }
  }
  return std::nullopt;
}

Rules::Rules(const Scene& scene, const protocol::Probe& probe)
    : scene_(scene),
      probe_(probe),
      bands_(scene.catalog, probe.band),
      limits_{dimmed(probe.brightest, scene.request.extinction_mag),
              dimmed(probe.faintest, scene.request.extinction_mag)},
      keep_out_(probe.keep_out) {
  for (const double limit : probe.classes) {
    classes_.push_back(dimmed(limit, scene.request.extinction_mag).value());
  }
  for (const Condition& condition : scene.request.filter.conditions) {
    add_test(condition, false, Reason::filtered);
  }
  if (!scene.request.any_quality) {
    for (const QualityRule& rule : scene.catalog.schema().quality) {
      add_test(rule.condition, rule.null_passes, Reason::quality);
    }
    if (const auto rule = steadiness_rule(scene.catalog)) {
      add_test(rule->condition, rule->null_passes, Reason::variable);
    }
  }
  for (const std::string& id : scene.request.exclude_ids) {
    const std::vector<Row> rows = scene.catalog.find_id(id);
    excluded_.insert(excluded_.end(), rows.begin(), rows.end());
  }
  std::ranges::sort(excluded_);
}

void Rules::add_test(const Condition& condition, bool null_passes, Reason flaw) {
  const ColumnId column = scene_.catalog.column(condition.column);
  const Predicate predicate(condition, scene_.catalog.info(column).type);
  tests_.push_back({condition, column, predicate, null_passes, flaw});
}

void Rules::judge_magnitude(const Bands::Reading& reading, Merit& merit) const {
  const auto as_stored = [&](double limit) { return bands_.as_stored(limit, reading); };
  merit.magnitude = reading.magnitude;
  merit.band = reading.band;
  if (!std::isfinite(merit.magnitude)) merit.add(Reason::no_magnitude);
  if (merit.magnitude < as_stored(limits_.brightest.value_or(-HUGE_VAL))) {
    merit.add(Reason::too_bright);
  }
  if (merit.magnitude > as_stored(limits_.faintest.value_or(HUGE_VAL))) {
    merit.add(Reason::too_faint);
  }
  for (const double limit : classes_) {
    merit.brightness_class += merit.magnitude > as_stored(limit) ? 1 : 0;
  }
}

void Rules::judge_place(Position position, Merit& merit) const {
  if (!scene_.moon.is_in_reach() && probe_.keep_out.empty()) return;
  const Vector direction = to_vector(position);
  const PlanePoint point = scene_.plane.project(direction);
  if (scene_.moon.hides(direction)) merit.add(Reason::moon);
  if (keep_out_.contains(Point{point.x, point.y} * arcsec_per_radian)) merit.add(Reason::keep_out);
}

std::vector<Merit> Rules::merits(std::span<const Hit> hits) const {
  std::vector<Merit> merits(hits.size());
  if (hits.empty()) return merits;
  const std::vector<Row> rows = rows_of(hits);
  const std::vector<Bands::Reading> readings = bands_.read(rows);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    judge_magnitude(readings[i], merits[i]);
    judge_place(hits[i].position, merits[i]);
    if (std::ranges::binary_search(excluded_, rows[i])) merits[i].add(Reason::excluded);
  }
  for (const Test& test : tests_) {
    spend(200 + 10 * rows.size());
    const Column values = scene_.catalog.read(test.column, rows);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      if (test.predicate.holds(values, i) || (test.null_passes && values.is_null(i))) continue;
      merits[i].add(test.flaw);
      if (merits[i].failed == nullptr) merits[i].failed = &test.condition;
    }
  }
  return merits;
}

std::optional<Spoiler> Rules::spoiler(const Hit& star, double magnitude, Order order) const {
  const protocol::Isolation& isolation = probe_.isolation;
  const double faintest = magnitude + isolation.delta_mag + magnitude_tolerance;
  const auto within = [&](double arcsec, Filter filter) {
    const Region region(Cone{star.position, Angle::arcsec(arcsec)});
    return Query{region, std::move(filter), scene_.epoch};
  };
  if (isolation.radius_arcsec > 0) {
    const Query query = within(isolation.radius_arcsec, {});
    if (auto found = neighbour(star, faintest, query, order, Reason::crowded)) return found;
  }
  for (const protocol::Glare& glare : isolation.glare) {
    const double glaring = std::min(faintest, glare.brighter_than - magnitude_tolerance);
    const Query query = within(glare.radius_arcsec, {.faintest = glaring});
    if (auto found = neighbour(star, faintest, query, order, Reason::glare)) return found;
  }
  return std::nullopt;
}

// A few at first, since in a crowd one of the first few will do.
std::optional<Spoiler> Rules::neighbour(const Hit& star, double faintest, const Query& query,
                                        Order order, Reason reason) const {
  for (std::size_t limit = 8;; limit *= 8) {
    std::vector<Hit> hits = bands_.search(query, order, limit);
    const bool is_all = hits.size() < limit;
    std::erase_if(hits, [&](const Hit& hit) { return hit.row == star.row; });
    if (hits.empty()) return std::nullopt;
    const std::vector<Bands::Reading> readings = bands_.read(rows_of(hits));
    for (std::size_t i = 0; i < hits.size(); ++i) {
      const double magnitude = readings[i].magnitude;
      if (!(magnitude > faintest)) return Spoiler{reason, hits[i], magnitude};
    }
    if (is_all) return std::nullopt;
  }
}

}  // namespace starcat::guide
