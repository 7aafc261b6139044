#include "daemon/service/weight.hpp"

#include <algorithm>

#include "daemon/guide/rules.hpp"
#include "store/index/layout.hpp"
#include "store/search/search.hpp"

namespace starcat {
namespace {

// In stars read, each some 50 ns.
constexpr std::uint64_t most_trivial = 600, most_interactive = 100'000;

Weight weight_of_reading(std::uint64_t stars, bool plain) {
  if (stars > most_interactive) return Weight::bulk;
  return plain && stars <= most_trivial ? Weight::trivial : Weight::interactive;
}

// Anything else may need blocks unpacked, or a frame set up.
template <typename Request>
bool is_plain(const Request& request) {
  return request.view.frame == Frame::icrs && request.filter.conditions.empty() &&
         request.filter.band.empty() && !request.columns.all &&
         (request.columns.names.empty() ||
          (request.columns.names.size() == 1 && request.columns.names[0] == protocol::row_column));
}

// Unless something else is tested, a limit bounds the stars that are read.
std::uint64_t stars_read(const Catalog& catalog, const Region& region, const Filter& filter,
                         std::uint64_t limit) {
  // The index knows magnitudes to a tenth, so a narrow range, or one past its faint end, is a test.
  const int brightest = magnitude_code(filter.brightest.value_or(-HUGE_VAL));
  const int faintest = magnitude_code(filter.faintest.value_or(HUGE_VAL));
  const bool bounded = filter.conditions.empty() && filter.band.empty() && faintest - brightest > 1;
  const std::uint64_t most = bounded ? 4 * std::min(limit, max_rows) + 64 : max_rows;
  if (most <= most_trivial) return most;
  return std::min(most, rough_count(catalog, region, most_interactive + 1));
}

// Setting up the apparent frame would cost more than the guess is worth.
Region roughly(const Shape& shape, Frame frame) {
  return Region(shape, FrameConverter(frame == Frame::apparent ? Frame::icrs : frame));
}

double reach_arcsec(const protocol::PatrolShape& shape) {
  const auto distance = [](protocol::Offset at) { return std::hypot(at.x_arcsec, at.y_arcsec); };
  if (const auto* arc = std::get_if<protocol::PatrolArc>(&shape)) {
    return distance(arc->center) + arc->radius_arcsec;
  }
  if (const auto* box = std::get_if<protocol::PatrolBox>(&shape)) {
    return distance(box->center) + distance({box->width_arcsec, box->height_arcsec}) / 2;
  }
  double reach = 0;
  for (const auto vertex : std::get<protocol::PatrolPolygon>(shape).vertices) {
    reach = std::max(reach, distance(vertex));
  }
  return reach;
}

// For a probe of one shape, or of a camera alone; else infinite.
double reach_arcsec(const protocol::Probe& probe, const std::optional<protocol::Optics>& optics) {
  if (probe.field.size() == 1 && !probe.camera) return reach_arcsec(probe.field.front());
  if (!probe.field.empty() || !probe.camera || !optics || !optics->distortion_arcsec.empty()) {
    return HUGE_VAL;
  }
  return protocol::field_radius_arcsec(*optics, protocol::reach_mm(*probe.camera));
}

}  // namespace

Weight weight_of(const Catalog& catalog, const protocol::Search& search) {
  const auto* polygon = std::get_if<Polygon>(&search.shape);
  if (polygon != nullptr && polygon->vertices.size() > 16) return Weight::bulk;
  const bool is_ring = std::holds_alternative<Cone>(search.shape);
  const bool limited = search.limit && !search.count_only && search.cursor == 0;
  return weight_of_reading(stars_read(catalog, roughly(search.shape, search.view.frame),
                                      search.filter, limited ? *search.limit : max_rows),
                           is_plain(search) && is_ring);
}

Weight weight_of(const Catalog& catalog, const protocol::Nearest& nearest) {
  const Region region = roughly(Cone{nearest.center, nearest.radius}, nearest.view.frame);
  return weight_of_reading(stars_read(catalog, region, nearest.filter, nearest.count),
                           is_plain(nearest));
}

Weight weight_of(const Catalog& /*catalog*/, const protocol::Get& get) {
  return weight_of_reading(100 * get.ids.size() + 4 * get.rows.size(), is_plain(get));
}

Weight weight_of(const Catalog& catalog, const protocol::Crossmatch& crossmatch) {
  const std::size_t targets = crossmatch.lon_deg.size();
  if (targets > 100 || targets != crossmatch.lat_deg.size()) return Weight::bulk;
  if (!crossmatch.find_all || targets == 0) return Weight::interactive;
  Cone widest{{crossmatch.lon_deg[0], crossmatch.lat_deg[0]}, crossmatch.radius};
  for (const double radius : crossmatch.radii_deg) {
    widest.radius = std::max(widest.radius, Angle::degrees(radius));
  }
  const Region region = roughly(widest, crossmatch.view.frame);
  return weight_of_reading(targets * rough_count(catalog, region, most_interactive), false);
}

Weight weight_of(const Catalog& catalog, const protocol::Guide& guide,
                 std::span<const protocol::Instrument> configured) {
  const auto* instrument = std::get_if<protocol::Instrument>(&guide.field);
  if (const auto* name = std::get_if<std::string>(&guide.field)) {
    const auto found = std::find_if(configured.begin(), configured.end(),
                                    [&](const auto& known) { return known.name == *name; });
    if (found != configured.end()) instrument = &*found;
  }
  // Someone's telescope is waiting, so this is never bulk. One small probe at one angle reads a
  // handful of stars.
  const bool simple = instrument != nullptr && instrument->probes.size() == 1 && is_plain(guide) &&
                      (guide.rotation == protocol::Rotation::fixed ||
                       guide.rotation == protocol::Rotation::parallactic) &&
                      !guide.explain && guide.duration_s <= 3600 && guide.keep_out.empty() &&
                      guide.limit <= 10 && guide.dithers.empty() && guide.exclude_ids.empty() &&
                      !guide.isolation_radius && catalog.residency() != Residency::mapped;
  if (!simple) return Weight::interactive;
  const protocol::Probe& probe = instrument->probes.front();
  const bool small = probe.exclude.empty() && probe.keep_out.empty() && probe.band.empty() &&
                     !probe.arm && reach_arcsec(probe, instrument->optics) <= 2400 &&
                     probe.isolation.radius_arcsec <= 30;
  const bool field_turns =
      instrument->mount && !protocol::has_rotator(*instrument->mount) && guide.duration_s > 0;
  const auto steadiness = guide::steadiness_rule(catalog);
  const bool unpacks =
      steadiness && !catalog.is_in_core(catalog.column(steadiness->condition.column));
  return small && !field_turns && !unpacks ? Weight::trivial : Weight::interactive;
}

}  // namespace starcat
