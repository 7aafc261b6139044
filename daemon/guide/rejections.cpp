#include "daemon/guide/rejections.hpp"

#include <fmt/format.h>

#include <numeric>

#include "daemon/guide/turn.hpp"

namespace starcat::guide {
namespace {

// With no more stars than this about a field, it is cheap to account for every one.
constexpr std::uint64_t few_stars = 256;
// A remedy by rotation is looked for among this many of the brightest.
constexpr std::size_t max_remedy_stars = 4096;

std::string stars_in_words(std::uint64_t count) {
  return fmt::format("{} star{}", count, count == 1 ? "" : "s");
}

std::string magnitude_in_words(double magnitude) {
  if (std::isnan(magnitude)) return "no magnitude";
  return fmt::format("{:g} mag", std::round(magnitude * 1000) / 1000);
}

// Judges the stars of one list against the stars that were chosen.
class RejectionJudge {
 public:
  RejectionJudge(const Scene& scene, const Allotment& allotment, std::size_t probe,
                 Candidates& list)
      : scene_(scene),
        allotment_(allotment),
        probe_(probe),
        list_(list),
        is_any_angle_(allotment.is_empty() && list.reach().is_free()) {}

  // Up to the star `last`, or with null to the end.
  void tally(const Candidate* last, ProbeSelection& selection) const {
    const Point up = heading(allotment_.angle);
    for (std::size_t place = 0; list_.at(place) != last; ++place) {
      Candidate& star = *list_.at(place);
      if (allotment_.holds(probe_, star)) continue;
      if (!is_any_angle_ && !list_.reach().is_in_field(star.sky, allotment_.angle)) continue;
      spend(scene_.request.explain ? 1000 : 100);
      const Reason reason = judge(star);
      ++selection.counts[static_cast<std::size_t>(reason)];
      if (scene_.request.explain && selection.rejected.size() < max_explained_stars) {
        selection.rejected.push_back({star.hit, seen(star.sky, up), reason, detail(star, reason)});
      }
    }
  }

  std::string problem(const ProbeSelection& selection, const std::string& turn) const {
    std::vector<std::string> remedies = near_misses();
    if (!turn.empty()) remedies.insert(remedies.begin(), turn);
    std::string text = fmt::format("no guide star for probe {}{}: {}", list_.probe().name, where(),
                                   cause(selection));
    if (remedies.empty()) return text + "; try a deeper catalogue or a larger field";
    return fmt::format("{}. Nearest: {}", text, fmt::join(remedies, "; "));
  }

 private:
  bool stays(const Candidate& star) const {
    return is_any_angle_ ? !star.usable.empty() : contains(star.usable, allotment_.angle);
  }

  Spoiler spoiler(const Candidate& star, Order order) const {
    return list_.rules().spoiler(star.hit, star.merit.magnitude, order).value();
  }

  Reason judge(Candidate& star) const {
    if (const std::optional<Reason> flaw = star.merit.first_flaw()) return *flaw;
    if (!stays(star)) return Reason::leaves_field;
    if (!list_.is_isolated(star)) {
      const bool has_glare = !list_.probe().isolation.glare.empty();
      return has_glare ? spoiler(star, Order::none).reason : Reason::crowded;
    }
    return allotment_.rival(scene_, probe_, star) ? Reason::taken : Reason::outranked;
  }

  std::string id_of(Row row) const {
    return scene_.catalog.read(scene_.catalog.column("id"), {&row, 1}).to_string(0);
  }

  std::string limit_in_words(double limit) const {
    return fmt::format("{}{}", limit,
                       scene_.request.extinction_mag == 0 ? "" : ", the limit after extinction");
  }

  // Reads on from "the star".
  std::string detail(const Candidate& star, Reason reason) const {
    const Filter& limits = list_.rules().limits();
    switch (reason) {
      case Reason::moon: return "is behind the Moon";
      case Reason::no_magnitude: return "has no " + list_.rules().bands().name();
      case Reason::too_bright:
        return "is brighter than " + limit_in_words(limits.brightest.value());
      case Reason::too_faint: return "is fainter than " + limit_in_words(limits.faintest.value());
      case Reason::excluded: return "is excluded by its id";
      case Reason::filtered: return "fails the condition " + to_string(*star.merit.failed);
      case Reason::quality: return "fails the quality rule " + to_string(*star.merit.failed);
      case Reason::variable: return "is flagged as variable";
      case Reason::keep_out: return "lies in a keep-out zone";
      case Reason::leaves_field:
        return scene_.rotator.field_rotation().empty() ? "leaves the field in a dither or the drift"
                                                       : "leaves the field as the sky turns";
      case Reason::crowded:
      case Reason::glare: {
        const Spoiler nearest = spoiler(star, Order::separation);
        return fmt::format("is {:.1f} arcsec from {} ({})", nearest.hit.separation.arcsec(),
                           id_of(nearest.hit.row), magnitude_in_words(nearest.magnitude));
      }
      case Reason::taken:
        return "clashes with a star of probe " +
               scene_.instrument.probes[allotment_.rival(scene_, probe_, star).value()].name;
      case Reason::outranked: break;
    }
    return list_.probe().arm ? "would do, but stars of a better class or less shadow were found"
                             : "would do, but brighter stars were found";
  }

  std::string where() const {
    if (std::holds_alternative<protocol::GuideCircle>(scene_.request.field)) return "";
    if (is_any_angle_) return " at any angle";
    if (scene_.request.rotation == protocol::Rotation::free && !scene_.rotator.is_absent()) {
      return fmt::format(" at PA {:.1f}°, the best angle for the probes together",
                         wrapped(allotment_.angle));
    }
    const bool tried_flip =
        may_flip(scene_.request) && scene_.rotator.reaches(allotment_.angle + 180);
    return fmt::format(" at PA {:g}°{}", wrapped(allotment_.angle),
                       tried_flip ? ", or flipped" : "");
  }

  static std::string cause(const ProbeSelection& selection) {
    const auto& counts = selection.counts;
    const std::uint64_t total = std::reduce(counts.begin(), counts.end());
    if (total == 0) return "the catalogue has no star in its field";
    std::vector<std::string> parts;
    for (std::size_t i = 0; i < reason_count; ++i) {
      if (counts[i] == 0) continue;
      parts.push_back(fmt::format("{} {}", counts[i], reason_name(static_cast<Reason>(i))));
    }
    return fmt::format("{} rejected ({})", stars_in_words(total), fmt::join(parts, ", "));
  }

  // Whether the star would be given to the probe but for this reason.
  bool fails_only(Candidate& star, Reason reason) const {
    const bool is_spoiled = reason == Reason::crowded || reason == Reason::glare;
    return star.merit.flaws.count() <= 1 && (reason == Reason::leaves_field || stays(star)) &&
           (reason == Reason::taken || !allotment_.rival(scene_, probe_, star)) &&
           (is_spoiled || list_.is_isolated(star));
  }

  // For each reason, the best star that has nothing else against it.
  std::vector<std::string> near_misses() const {
    std::array<const Candidate*, reason_count> nearest = {};
    for (std::size_t place = 0; Candidate* star = list_.at(place); ++place) {
      if (!is_any_angle_ && !list_.reach().is_in_field(star->sky, allotment_.angle)) continue;
      const Reason reason = judge(*star);
      const Candidate*& best = nearest[static_cast<std::size_t>(reason)];
      const bool is_nearer = best == nullptr || reason == Reason::too_bright;
      if (is_nearer && reason != Reason::no_magnitude && fails_only(*star, reason)) best = star;
    }
    std::vector<std::string> sentences;
    for (std::size_t i = 0; i < reason_count; ++i) {
      if (nearest[i] == nullptr) continue;
      sentences.push_back(
          fmt::format("one at {}, {}, which {}", magnitude_in_words(nearest[i]->merit.magnitude),
                      id_of(nearest[i]->hit.row), detail(*nearest[i], static_cast<Reason>(i))));
    }
    return sentences;
  }

  const Scene& scene_;
  const Allotment& allotment_;
  std::size_t probe_;
  Candidates& list_;
  bool is_any_angle_;  // the angle was free and no star settled it
};

bool is_sparse(const Scene& scene, const Candidates& list) {
  return rough_count(scene.catalog, list.cover(), few_stars + 1) <= few_stars;
}

std::string turn_one_probe(const Scene& scene, const Rules& rules, double angle) {
  Candidates list(scene, 0, rules, scene.rotator.open(), Candidates::Scope::within_limits, angle);
  std::vector<const Candidate*> stars;
  std::vector<AngleRange> ranges;
  for (std::size_t place = 0; place < max_remedy_stars && list.at(place) != nullptr; ++place) {
    Candidate& star = *list.at(place);
    if (star.usable.empty() || !list.is_fit(star)) continue;
    stars.push_back(&star);
    ranges.insert(ranges.end(), star.usable.begin(), star.usable.end());
  }
  if (stars.empty()) return "";
  const AngleRange nearest = nearest_range(union_of(std::move(ranges)), angle);
  const auto count = std::ranges::count_if(stars, [&](const Candidate* star) {
    return std::ranges::any_of(star->usable,
                               [&](AngleRange range) { return nearest.contains(range.middle()); });
  });
  return fmt::format("{} at PA {}", stars_in_words(count), to_string(nearest));
}

}  // namespace

bool Allotment::is_empty() const {
  return std::ranges::all_of(by_probe, [](const auto& allotted) { return allotted.empty(); });
}

bool Allotment::holds(std::size_t probe, const Candidate& star) const {
  return std::ranges::any_of(by_probe[probe],
                             [&](const Candidate* held) { return held->hit.row == star.hit.row; });
}

std::optional<std::size_t> Allotment::rival(const Scene& scene, std::size_t probe,
                                            const Candidate& star) const {
  for (std::size_t other = 0; other < by_probe.size(); ++other) {
    if (other == probe) continue;
    for (const Candidate* held : by_probe[other]) {
      if (clash(star, *held, scene.instrument.min_separation_arcsec)) return other;
    }
  }
  return std::nullopt;
}

void explain_rejections(const Scene& scene, const Allotment& allotment, std::size_t probe,
                        Candidates& list, const std::string& turn, ProbeSelection& selection) {
  const std::vector<const Candidate*>& allotted = allotment.by_probe[probe];
  if (!allotted.empty() && !scene.request.explain && !is_sparse(scene, list)) {
    return RejectionJudge(scene, allotment, probe, list).tally(allotted.back(), selection);
  }
  AngleSet angles =
      allotment.is_empty() ? list.reach().open() : AngleSet{{allotment.angle, allotment.angle}};
  Candidates all(scene, probe, list.rules(), std::move(angles), Candidates::Scope::any_magnitude);
  const RejectionJudge judge(scene, allotment, probe, all);
  judge.tally(nullptr, selection);
  selection.report.counted_all = !all.is_cut();
  if (allotted.empty()) selection.report.problem = judge.problem(selection, turn);
}

std::string remedy_by_turning(const Scene& scene, std::span<const Rules> rules, double angle) {
  if (scene.request.rotation == protocol::Rotation::free || scene.rotator.is_absent()) return "";
  if (rules.size() == 1) return turn_one_probe(scene, rules.front(), angle);
  const Assignment free = assign(scene, rules, scene.rotator.open());
  if (!free.is_enough()) return "";
  return "a star for every required probe at PA " + to_string(nearest_range(free.angles, angle));
}

}  // namespace starcat::guide
