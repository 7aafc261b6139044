#include "daemon/guide/candidates.hpp"

#include "daemon/guide/geometry/least.hpp"

namespace starcat::guide {
namespace {

// Enough for most answers. In a band that the index does not know, every search reads the whole
// field, so it pays to ask seldom.
std::size_t first_batch(const Scene& scene, const protocol::Probe& probe, Candidates::Scope scope) {
  if (scope == Candidates::Scope::any_magnitude) return max_examined_stars;
  const std::size_t batch = std::size_t{4} * scene.request.limit;
  if (!probe.band.empty()) return std::max<std::size_t>(batch, 128);
  return probe.arm ? 3 * batch : batch;
}

}  // namespace

bool clash(const Candidate& a, const Candidate& b, double min_separation_arcsec) {
  return a.hit.row == b.hit.row || length(a.sky - b.sky) < min_separation_arcsec - edge_arcsec;
}

Candidates::Candidates(const Scene& scene, std::size_t probe, const Rules& rules, AngleSet open,
                       Scope scope, std::optional<double> shaded_at)
    : scene_(scene),
      probe_(scene.instrument.probes[probe]),
      rules_(rules),
      reach_(scene, probe, std::move(open)),
      query_{Region(reach_.cover()), scope == Scope::any_magnitude ? Filter() : rules.limits(),
             scene.epoch},
      ranks_by_shadow_(probe_.arm && scope == Scope::within_limits),
      shaded_at_(shaded_at),
      next_batch_(first_batch(scene, probe_, scope)) {}

bool Candidates::is_isolated(Candidate& star) const {
  if (!star.isolated) star.isolated = !rules_.spoiler(star.hit, star.merit.magnitude);
  return *star.isolated;
}

bool Candidates::advance() {
  if (!unranked_.empty()) {
    rank(std::move(unranked_.back()));
    unranked_.pop_back();
  } else if (!is_all_read_) {
    read_more();
  } else if (!shaded_.empty()) {
    admit_shaded();
  } else {
    return false;
  }
  return true;
}

// Searches again with a higher limit, and keeps what is new.
void Candidates::read_more() {
  const std::size_t limit = std::min(examined_ + next_batch_, max_examined_stars);
  const std::vector<Hit> hits = rules_.bands().search(query_, Order::magnitude, limit);
  // Trying an arm at every angle is most of such a request, which should not be done twice.
  const bool tries_angles = ranks_by_shadow_ && reach_.is_free();
  expect((tries_angles ? 12 * microsecond_of_work : 300) * (hits.size() - examined_));
  std::vector<Candidate> found;
  std::vector<Hit> in_field;
  found.reserve(hits.size() - examined_);
  in_field.reserve(found.capacity());
  for (; examined_ < hits.size(); ++examined_) {
    spend(300);
    Hit hit = hits[examined_];
    const Vector direction = to_vector(hit.position);
    const Point sky = scene_.project(direction);
    AngleSet angles = reach_.in_field(sky);
    if (angles.empty()) continue;
    hit.separation = separation(direction, scene_.plane.z_axis);
    found.push_back({hit, sky, {}, reach_.staying(sky, std::move(angles))});
    in_field.push_back(hit);
  }
  const std::vector<Merit> merits = rules_.merits(in_field);
  for (std::size_t i = 0; i < merits.size(); ++i) found[i].merit = merits[i];
  std::ranges::reverse(found);
  unranked_ = std::move(found);
  is_all_read_ = hits.size() < limit || is_cut();
  next_batch_ = 3 * limit;
}

// Stars come brightest first, so none that is still unread can outrank one that casts no shadow.
void Candidates::rank(Candidate star) {
  if (!shaded_.empty() && shaded_.back().merit.brightness_class != star.merit.brightness_class) {
    admit_shaded();
  }
  if (ranks_by_shadow_ && star.merit.flaws.none()) star.shadow = shadow_of(star);
  star.shadow > 0 ? shaded_.push_back(std::move(star)) : stars_.push_back(std::move(star));
}

double Candidates::shadow_of(const Candidate& star) const {
  if (shaded_at_) return reach_.shadow(star.sky, *shaded_at_);
  if (star.usable.empty()) return 0;
  return least_over(star.usable, [&](double angle) { return reach_.shadow(star.sky, angle); })
      .value;
}

void Candidates::admit_shaded() {
  std::ranges::stable_sort(shaded_, {}, &Candidate::shadow);
  std::ranges::move(shaded_, std::back_inserter(stars_));
  shaded_.clear();
}

}  // namespace starcat::guide
