#include "daemon/guide/candidates.hpp"

namespace starcat::guide {
namespace {

// Enough for most answers. In a band that the index does not know, every search reads the whole
// field, so it pays to ask seldom.
std::size_t first_batch(const Scene& scene, const Rules& rules, Candidates::Scope scope) {
  if (scope == Candidates::Scope::any_magnitude) return max_examined_stars;
  const std::size_t batch = std::size_t{4} * scene.request.limit;
  return rules.limits().band.empty() ? batch : std::max<std::size_t>(batch, 128);
}

}  // namespace

bool clash(const Candidate& a, const Candidate& b, double min_separation_arcsec) {
  return a.hit.row == b.hit.row || length(a.sky - b.sky) < min_separation_arcsec - edge_arcsec;
}

Candidates::Candidates(const Scene& scene, const protocol::Probe& probe, const Rules& rules,
                       AngleRange angles, Scope scope)
    : scene_(scene),
      probe_(probe),
      rules_(rules),
      reach_(scene, probe, angles),
      query_{Region(reach_.cover()),
             scope == Scope::within_limits ? rules.limits() : Filter{.band = probe.band},
             scene.epoch, scene.deadline},
      next_batch_(first_batch(scene, rules, scope)) {}

bool Candidates::is_isolated(Candidate& star) const {
  if (!star.isolated) star.isolated = !rules_.spoiler(star.hit, star.merit.magnitude);
  return *star.isolated;
}

// Searches again with a higher limit, and keeps what is new.
void Candidates::read_more() {
  const std::size_t limit = std::min(examined_ + next_batch_, max_examined_stars);
  const std::vector<Hit> hits = search(scene_.catalog, query_, Order::magnitude, limit);
  const std::size_t first_new = stars_.size();
  std::vector<Row> rows;
  rows.reserve(hits.size() - examined_);
  for (; examined_ < hits.size(); ++examined_) {
    if (examined_ % 16 == 15) scene_.deadline.check();
    Hit hit = hits[examined_];
    const Vector direction = to_vector(hit.position);
    const PlanePoint projected = scene_.plane.project(direction);
    const Point sky = Point{projected.x, projected.y} * arcsec_per_radian;
    AngleSet in_field = reach_.in_field(sky);
    if (in_field.empty()) continue;
    hit.separation = separation(direction, scene_.plane.z_axis);
    stars_.push_back({hit, sky, {}, reach_.staying(sky, std::move(in_field))});
    rows.push_back(hit.row);
  }
  const std::vector<Merit> merits = rules_.merits(rows);
  for (std::size_t i = 0; i < merits.size(); ++i) stars_[first_new + i].merit = merits[i];
  is_finished_ = hits.size() < limit || is_cut();
  next_batch_ = 3 * limit;
}

}  // namespace starcat::guide
