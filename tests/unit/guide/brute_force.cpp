#include "tests/unit/guide/brute_force.hpp"

#include <algorithm>

namespace starcat::test {
namespace {

using namespace protocol;

constexpr double radian = 206264.80624709636;  // in arcseconds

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
  const bool is_red = probe.band == "red" || (probe.band == "red,mag" && !std::isnan(star.red));
  return tenths(is_red ? star.red : star.mag);
}

std::string flaw_of(const KnownStar& known, const Probe& probe, const Guide& request, Spot place) {
  const double dimmed = magnitude_in(probe, known.star) + tenths(request.extinction_mag);
  if (std::isnan(dimmed)) return "no_magnitude";
  if (probe.brightest && dimmed < tenths(*probe.brightest)) return "too_bright";
  if (probe.faintest && dimmed > tenths(*probe.faintest)) return "too_faint";
  if (std::ranges::count(request.exclude_ids, std::to_string(known.id)) > 0) return "excluded";
  if (known.star.flag != 0 && !request.any_quality) return "quality";
  if (known.star.is_variable && !request.any_quality) return "variable";
  return test(probe.keep_out, place).inside || test(request.keep_out, place).inside ? "keep_out"
                                                                                    : "";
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

BruteForce::BruteForce(const std::vector<KnownStar>& stars, const Guide& request,
                       std::vector<double> turns)
    : request_(request),
      instrument_(std::get<Instrument>(request.field)),
      turns_(std::move(turns)),
      pointings_(request.dithers) {
  if (!request.dithers_only) pointings_.insert(pointings_.begin(), Offset());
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
      const std::string flaw = flaw_of(stars[i], probe, request, spots[i]);
      list.push_back({stars[i], spots[i].imag(), spots[i].real(),
                      magnitude_in(probe, stars[i].star), flaw,
                      flaw.empty() ? spoiled_by(i, stars, directions, probe) : ""});
      for (const double limit : probe.classes) {
        list.back().brightness_class +=
            list.back().magnitude + tenths(request.extinction_mag) > tenths(limit);
      }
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

Verdict BruteForce::judge(const Probe& probe, const Seen& star, double angle) const {
  const auto place = [&](std::size_t step) {
    const double gone = static_cast<double>(step) / static_cast<double>(turns_.size() - 1);
    return (Spot(star.north, star.east) - spot(request_.drift) * gone) *
           turn(-angle - turns_[step]);
  };
  Verdict all{true, HUGE_VAL};
  for (std::size_t step = 1; step < turns_.size(); ++step) {
    const Spot start = place(step - 1), motion = place(step) - start;
    for (const Offset pointing : pointings_) {
      const Verdict one = test_path(probe, start - spot(pointing), motion);
      if (!one.inside) return one;
      all.clearance = std::min(all.clearance, one.clearance);
    }
  }
  return all;
}

double BruteForce::shadow(const Probe& probe, const Seen& star, double angle) const {
  if (!probe.arm) return 0;
  const Spot first(star.north, star.east), last = first - spot(request_.drift);
  double worst = 0;
  for (const Spot place : {first * turn(-angle), last * turn(-angle - turns_.back())}) {
    for (const Offset pointing : pointings_) {
      worst =
          std::max(worst, shaded_share(probe, std::get<PatrolPolygon>(instrument_.science.at(0)),
                                       place - spot(pointing)));
    }
  }
  return std::round(worst * 1e6) / 1e6;
}

bool BruteForce::stays(std::size_t probe, const Seen& star, double angle) const {
  return judge(instrument_.probes[probe], star, angle).inside;
}

BruteForce::Lists BruteForce::suitable(double angle) const {
  Lists lists(seen_.size());
  for (std::size_t probe = 0; probe < seen_.size(); ++probe) {
    for (const Seen& star : seen_[probe]) {
      if (star.flaw.empty() && star.spoiled.empty() && stays(probe, star, angle)) {
        star.shadow = shadow(instrument_.probes[probe], star, angle);
        lists[probe].push_back(&star);
      }
    }
    std::ranges::stable_sort(lists[probe], {}, [](const Seen* star) {
      return std::pair(star->brightness_class, star->shadow);
    });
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
        const Verdict verdict =
            judge(instrument_.probes[probe], star, range.from + static_cast<double>(step) / 10);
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
  std::vector<std::string> served;
  for (std::size_t probe = 0; probe < hands.size(); ++probe) {
    const Probe& about = instrument_.probes[probe];
    hands[probe].empty() ? void(++score[about.required ? 0 : 1]) : served.push_back(about.name);
  }
  for (const ProbeGroup& group : instrument_.groups) {
    const auto count = std::ranges::count_if(group.probes, [&](const std::string& name) {
      return std::ranges::count(served, name) > 0;
    });
    score[0] += std::max(0.0, group.any - static_cast<double>(count));
  }
  for (const auto value : {&Seen::brightness_class, &Seen::shadow, &Seen::magnitude}) {
    for (const auto& hand : hands) {
      if (!hand.empty()) score.push_back(hand.front()->*value);
    }
    std::sort(score.rbegin(), score.rbegin() + std::ssize(served));
  }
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
    if (!test(instrument_.probes[probe], spot(focal(star, angle)) - spot(pointings_.front()))
             .inside)
      continue;
    std::string reason = star.flaw;
    if (reason.empty()) reason = stays(probe, star, angle) ? star.spoiled : "leaves_field";
    if (reason.empty()) reason = clashes(probe, star, hands) ? "taken" : "outranked";
    ++counts[reason];
  }
  return counts;
}

}  // namespace starcat::test
