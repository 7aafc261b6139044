#include "tests/unit/guide/brute_force.hpp"

#include <algorithm>
#include <complex>

namespace starcat::test {
namespace {

using namespace protocol;

// North or +y is the real axis, so an argument is a position angle.
using Spot = std::complex<double>;

constexpr double radian = 206264.80624709636;  // in arcseconds

Spot spot(Offset offset) { return {offset.y_arcsec, offset.x_arcsec}; }
Spot turn(double degrees) { return std::polar(1.0, degrees * radians_per_degree); }

double distance_to_side(Spot point, Spot from, Spot to) {
  const double along = std::clamp(((point - from) / (to - from)).real(), 0.0, 1.0);
  return std::abs(point - from - along * (to - from));
}

// Whether a point is in a shape, and how far at least it can move before that changes.
struct Verdict {
  bool inside;
  double clearance;
};

Verdict test(const PatrolArc& arc, Spot point) {
  const Spot local = point - spot(arc.center);
  const double radius = std::abs(local);
  Verdict verdict{
      radius <= arc.radius_arcsec && radius >= arc.inner_arcsec,
      std::min(std::abs(radius - arc.radius_arcsec), std::abs(radius - arc.inner_arcsec))};
  if (arc.to_deg - arc.from_deg == 360) return verdict;
  const double past = std::fmod(std::arg(local) / radians_per_degree - arc.from_deg + 1080, 360);
  verdict.inside = verdict.inside && past <= std::fmod(arc.to_deg - arc.from_deg + 720, 360);
  for (const double side : {arc.from_deg, arc.to_deg}) {
    verdict.clearance = std::min(verdict.clearance, std::abs((local / turn(side)).imag()));
  }
  return verdict;
}

Verdict test(const PatrolBox& box, Spot point) {
  const Spot local = (point - spot(box.center)) / turn(box.angle_deg);
  const double beyond = std::max(std::abs(local.imag()) - box.width_arcsec / 2,
                                 std::abs(local.real()) - box.height_arcsec / 2);
  return {beyond <= 0, std::abs(beyond)};
}

Verdict test(const PatrolPolygon& polygon, Spot point) {
  double winding = 0, clearance = HUGE_VAL;
  Spot from = spot(polygon.vertices.back());
  for (const Offset vertex : polygon.vertices) {
    winding += std::arg((spot(vertex) - point) / (from - point));
    clearance = std::min(clearance, distance_to_side(point, from, spot(vertex)));
    from = spot(vertex);
  }
  return {std::abs(winding) > 3, clearance};
}

Verdict test(const std::vector<PatrolShape>& shapes, Spot point) {
  Verdict all{false, HUGE_VAL};
  for (const PatrolShape& shape : shapes) {
    const Verdict one = std::visit([&](const auto& kind) { return test(kind, point); }, shape);
    if (one.inside) return one;
    all.clearance = std::min(all.clearance, one.clearance);
  }
  return all;
}

Verdict test(const Probe& probe, Spot point) {
  if (probe.mirror_x) point = std::conj(point);
  if (probe.mirror_y) point = -std::conj(point);
  const Verdict field = test(probe.field, point);
  if (!field.inside) return field;
  const Verdict excluded = test(probe.exclude, point);
  return {!excluded.inside, std::min(field.clearance, excluded.clearance)};
}

// Walks the path in steps too short to cross an edge unseen.
Verdict test_path(const Probe& probe, Spot start, Spot motion) {
  const double length = std::abs(motion);
  Verdict here = test(probe, start);
  if (!here.inside || here.clearance >= length) {
    return {here.inside, here.clearance - (here.inside ? length : 0)};
  }
  if (const Verdict end = test(probe, start + motion); !end.inside) return end;
  for (double gone = here.clearance; gone < length; gone += std::max(here.clearance, 1e-4)) {
    here = test(probe, start + motion * (gone / length));
    if (!here.inside) return here;
  }
  return {true, 0};
}

Verdict judge(const Probe& probe, const BruteForce::Seen& star, const Guide& request,
              double angle) {
  const Spot start = Spot(star.north, star.east) * turn(-angle);
  const Spot motion = -spot(request.drift) * turn(-angle);
  Verdict all = test_path(probe, start, motion);
  for (const Offset dither : request.dithers) {
    if (!all.inside) break;
    const Verdict one = test_path(probe, start - spot(dither), motion);
    all = one.inside ? Verdict{true, std::min(all.clearance, one.clearance)} : one;
  }
  return all;
}

// The textbook standard coordinates.
Spot project(Position star, Position center) {
  const double ra = (star.lon_deg - center.lon_deg) * radians_per_degree;
  const double dec = star.lat_deg * radians_per_degree, dec0 = center.lat_deg * radians_per_degree;
  const double depth =
      std::sin(dec) * std::sin(dec0) + std::cos(dec) * std::cos(dec0) * std::cos(ra);
  return Spot(std::sin(dec) * std::cos(dec0) - std::cos(dec) * std::sin(dec0) * std::cos(ra),
              std::cos(dec) * std::sin(ra)) *
         (radian / depth);
}

double tenths(double magnitude) { return std::round(magnitude * 10); }
double magnitude_in(const Probe& probe, const TestStar& star) {
  return tenths(probe.band == "red" ? star.red : star.mag);
}

std::string flaw_of(const KnownStar& known, const Probe& probe, const Guide& request) {
  const double dimmed = magnitude_in(probe, known.star) + tenths(request.extinction_mag);
  if (std::isnan(dimmed)) return "no_magnitude";
  if (probe.brightest && dimmed < tenths(*probe.brightest)) return "too_bright";
  if (probe.faintest && dimmed > tenths(*probe.faintest)) return "too_faint";
  if (std::ranges::count(request.exclude_ids, std::to_string(known.id)) > 0) return "excluded";
  return known.star.flag != 0 && !request.any_quality ? "quality" : "";
}

std::string spoiled_by(std::size_t star, const std::vector<KnownStar>& stars,
                       const std::vector<Vector>& directions, const Probe& probe) {
  const Isolation& isolation = probe.isolation;
  std::string reason;
  for (std::size_t other = 0; other < stars.size(); ++other) {
    const double apart = length(directions[other] - directions[star]) * radian;
    if (other == star || apart > 1000) continue;
    const double magnitude = magnitude_in(probe, stars[other].star);
    if (magnitude - magnitude_in(probe, stars[star].star) > tenths(isolation.delta_mag)) continue;
    if (apart <= isolation.radius_arcsec) return "crowded";
    for (const Glare& glare : isolation.glare) {
      if (magnitude < tenths(glare.brighter_than) && apart <= glare.radius_arcsec) reason = "glare";
    }
  }
  return reason;
}

}  // namespace

BruteForce::BruteForce(const std::vector<KnownStar>& stars, const Guide& request)
    : request_(request), instrument_(std::get<Instrument>(request.field)) {
  std::vector<Vector> directions;
  std::vector<Spot> spots;
  for (const KnownStar& known : stars) {
    const double years = request.view.epoch.value().value - sky_epoch.value;
    const Position position = moved(known.star.position, known.star.motion, years);
    directions.push_back(to_vector(position));
    spots.push_back(project(position, request.center));
  }
  for (const Probe& probe : instrument_.probes) {
    std::vector<Seen>& list = seen_.emplace_back();
    for (std::size_t i = 0; i < stars.size(); ++i) {
      const std::string flaw = flaw_of(stars[i], probe, request);
      list.push_back({stars[i], spots[i].imag(), spots[i].real(),
                      magnitude_in(probe, stars[i].star), flaw,
                      flaw.empty() ? spoiled_by(i, stars, directions, probe) : ""});
    }
    std::ranges::sort(list, {}, [](const Seen& star) {
      return std::pair(std::isnan(star.magnitude) ? HUGE_VAL : star.magnitude, star.known.row);
    });
  }
}

const BruteForce::Seen& BruteForce::find(std::size_t probe, int id) const {
  return *std::ranges::find(seen_[probe], id, [](const Seen& star) { return star.known.id; });
}

Offset BruteForce::focal(const Seen& star, double angle) const {
  const Spot point = Spot(star.north, star.east) / turn(angle);
  return {point.imag(), point.real()};
}

bool BruteForce::stays(std::size_t probe, const Seen& star, double angle) const {
  return judge(instrument_.probes[probe], star, request_, angle).inside;
}

BruteForce::Lists BruteForce::suitable(double angle) const {
  Lists lists(seen_.size());
  for (std::size_t probe = 0; probe < seen_.size(); ++probe) {
    for (const Seen& star : seen_[probe]) {
      if (star.flaw.empty() && star.spoiled.empty() && stays(probe, star, angle)) {
        lists[probe].push_back(&star);
      }
    }
  }
  return lists;
}

std::vector<BruteForce::Lists> BruteForce::sweep(guide::AngleRange range) const {
  std::vector<Lists> steps(static_cast<std::size_t>(range.width() * 10) + 1, Lists(seen_.size()));
  for (std::size_t probe = 0; probe < seen_.size(); ++probe) {
    for (const Seen& star : seen_[probe]) {
      if (!star.flaw.empty() || !star.spoiled.empty()) continue;
      // No point of the star's path moves further than this in a step.
      const double stride = (std::hypot(star.east, star.north) + std::abs(spot(request_.drift))) *
                            0.1 * radians_per_degree;
      for (std::size_t step = 0; step < steps.size();) {
        const Verdict verdict = judge(instrument_.probes[probe], star, request_,
                                      range.from + static_cast<double>(step) / 10);
        const std::size_t end = step + 1 + static_cast<std::size_t>(verdict.clearance / stride);
        for (; step < std::min(end, steps.size()); ++step) {
          if (verdict.inside) steps[step][probe].push_back(&star);
        }
      }
    }
  }
  return steps;
}

bool BruteForce::clashes(std::size_t probe, const Seen& star, const Lists& hands) const {
  for (std::size_t other = 0; other < hands.size(); ++other) {
    for (const Seen* held : hands[other]) {
      if (held->known.id == star.known.id) return true;
      const double apart = std::hypot(held->east - star.east, held->north - star.north);
      if (other != probe && apart < instrument_.min_separation_arcsec) return true;
    }
  }
  return false;
}

BruteForce::Score BruteForce::score(const Lists& hands) const {
  Score score{0, 0};
  for (std::size_t probe = 0; probe < hands.size(); ++probe) {
    if (hands[probe].empty()) {
      ++score[instrument_.probes[probe].required ? 0 : 1];
    } else {
      score.push_back(hands[probe].front()->magnitude);
    }
  }
  std::sort(score.rbegin(), score.rend() - 2);
  return score;
}

void BruteForce::try_sets(const Lists& suitable, std::size_t probe, Lists& set, Lists& best) const {
  if (probe == suitable.size()) {
    if (score(set) < score(best)) best = set;
    return;
  }
  for (const Seen* star : suitable[probe]) {
    if (clashes(probe, *star, set)) continue;
    set[probe].push_back(star);
    try_sets(suitable, probe + 1, set, best);
    set[probe].clear();
  }
  try_sets(suitable, probe + 1, set, best);
}

BruteForce::Lists BruteForce::hands(const Lists& suitable, std::size_t limit) const {
  Lists set(suitable.size()), hands(suitable.size());
  try_sets(suitable, 0, set, hands);
  for (std::size_t rank = 2; rank <= limit; ++rank) {
    for (std::size_t probe = 0; probe < hands.size(); ++probe) {
      const auto next = std::ranges::find_if(
          suitable[probe], [&](const Seen* star) { return !clashes(probe, *star, hands); });
      if (next != suitable[probe].end()) hands[probe].push_back(*next);
    }
  }
  return hands;
}

std::map<std::string, std::uint64_t> BruteForce::rejections(std::size_t probe, const Lists& hands,
                                                            double angle, bool all) const {
  std::map<std::string, std::uint64_t> counts;
  for (const Seen& star : seen_[probe]) {
    if (!all && &star == hands[probe].back()) break;
    if (!all && star.flaw == "too_bright") continue;
    if (std::ranges::count(hands[probe], &star) > 0) continue;
    if (!test(instrument_.probes[probe], spot(focal(star, angle))).inside) continue;
    std::string reason = star.flaw;
    if (reason.empty()) reason = stays(probe, star, angle) ? star.spoiled : "leaves_field";
    if (reason.empty()) reason = clashes(probe, star, hands) ? "taken" : "outranked";
    ++counts[reason];
  }
  return counts;
}

}  // namespace starcat::test
