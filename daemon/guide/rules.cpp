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

ColumnId find_band(const Catalog& catalog, const std::string& name) {
  if (name.empty() && catalog.schema().roles.mag.empty()) {
    fail(ErrorCode::bad_request,
         "catalogue {} has no magnitude to rank guide stars by; name a band, or import it again "
         "with --mag-col",
         catalog.name());
  }
  const ColumnId band = catalog.column(name.empty() ? "mag" : name);
  if (catalog.info(band).type == ColumnType::text) {
    fail(ErrorCode::bad_request, "column {} holds text; name a column of magnitudes as the band",
         catalog.info(band).name);
  }
  return band;
}

}  // namespace

std::string_view reason_name(Reason reason) {
  constexpr std::array<std::string_view, reason_count> names{
      "no_magnitude", "too_bright", "too_faint", "excluded", "filtered", "quality",
      "leaves_field", "crowded",    "glare",     "taken",    "outranked"};
  return names[static_cast<std::size_t>(reason)];
}

std::optional<Reason> Merit::first_flaw() const {
  for (std::size_t i = 0; i < reason_count; ++i) {
    if (flaws.test(i)) return static_cast<Reason>(i);
  }
  return std::nullopt;
}

Rules::Rules(const Scene& scene, const protocol::Probe& probe)
    : scene_(scene),
      isolation_(probe.isolation),
      band_(find_band(scene.catalog, probe.band)),
      limits_{dimmed(probe.brightest, scene.request.extinction_mag),
              dimmed(probe.faintest, scene.request.extinction_mag), probe.band} {
  for (const Condition& condition : scene.request.filter.conditions) {
    add_test(condition, false, Reason::filtered);
  }
  if (!scene.request.any_quality) {
    for (const QualityRule& rule : scene.catalog.schema().quality) {
      add_test(rule.condition, rule.null_passes, Reason::quality);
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
  tests_.push_back({&condition, column, predicate, null_passes, flaw});
}

std::vector<Merit> Rules::merits(std::span<const Row> rows) const {
  std::vector<Merit> merits(rows.size());
  if (rows.empty()) return merits;
  const Column magnitudes = scene_.catalog.read(band_, rows);
  // As in a search, a limit equals the stored value that prints the same.
  const auto as_stored = [&](double limit) {
    return magnitudes.type() == ColumnType::float32 ? static_cast<float>(limit) : limit;
  };
  const double brightest = as_stored(limits_.brightest.value_or(-HUGE_VAL));
  const double faintest = as_stored(limits_.faintest.value_or(HUGE_VAL));
  for (std::size_t i = 0; i < rows.size(); ++i) {
    Merit& merit = merits[i];
    merit.magnitude = magnitudes.number(i);
    if (!std::isfinite(merit.magnitude)) merit.add(Reason::no_magnitude);
    if (merit.magnitude < brightest) merit.add(Reason::too_bright);
    if (merit.magnitude > faintest) merit.add(Reason::too_faint);
    if (std::ranges::binary_search(excluded_, rows[i])) merit.add(Reason::excluded);
  }
  for (const Test& test : tests_) {
    scene_.deadline.check();
    const Column values = scene_.catalog.read(test.column, rows);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      if (test.predicate.holds(values, i) || (test.null_passes && values.is_null(i))) continue;
      merits[i].add(test.flaw);
      if (merits[i].failed == nullptr) merits[i].failed = test.condition;
    }
  }
  return merits;
}

std::optional<Spoiler> Rules::spoiler(const Hit& star, double magnitude, Order order) const {
  const double faintest = magnitude + isolation_.delta_mag + magnitude_tolerance;
  const auto within = [&](double arcsec, Filter filter) {
    const Region region(Cone{star.position, Angle::arcsec(arcsec)});
    return Query{region, std::move(filter), scene_.epoch, scene_.deadline};
  };
  if (isolation_.radius_arcsec > 0) {
    const Query query = within(isolation_.radius_arcsec, {});
    if (auto found = neighbour(star, faintest, query, order, Reason::crowded)) return found;
  }
  for (const protocol::Glare& glare : isolation_.glare) {
    const double glaring = std::min(faintest, glare.brighter_than - magnitude_tolerance);
    const Query query = within(glare.radius_arcsec, {.faintest = glaring, .band = limits_.band});
    if (auto found = neighbour(star, faintest, query, order, Reason::glare)) return found;
  }
  return std::nullopt;
}

// A few at first, since in a crowd one of the first few will do.
std::optional<Spoiler> Rules::neighbour(const Hit& star, double faintest, const Query& query,
                                        Order order, Reason reason) const {
  for (std::size_t limit = 8;; limit *= 8) {
    std::vector<Hit> hits = search(scene_.catalog, query, order, limit);
    const bool is_all = hits.size() < limit;
    std::erase_if(hits, [&](const Hit& hit) { return hit.row == star.row; });
    if (hits.empty()) return std::nullopt;
    const Column magnitudes = scene_.catalog.read(band_, rows_of(hits));
    for (std::size_t i = 0; i < hits.size(); ++i) {
      if (!(magnitudes.number(i) > faintest)) return Spoiler{reason, hits[i], magnitudes.number(i)};
    }
    if (is_all) return std::nullopt;
  }
}

}  // namespace starcat::guide
