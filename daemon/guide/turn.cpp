#include "daemon/guide/turn.hpp"

#include "daemon/guide/geometry/least.hpp"

namespace starcat::guide {
namespace {

using protocol::Rotation;

// With no rotator, an angle this near the mount's own is taken to mean it.
constexpr double same_angle_deg = 0.5;

bool is_parallactic(const protocol::Guide& request) {
  return request.rotation == Rotation::parallactic ||
         request.rotation == Rotation::parallactic_flip;
}

double asked_angle(const Scene& scene) {
  const double angle = scene.request.position_angle.degrees();
  return is_parallactic(scene.request) ? wrapped(angle + scene.exposure.mean_zenith_deg()) : angle;
}

Assignment assign_without_rotator(const Scene& scene, std::span<const Rules> rules) {
  const protocol::Guide& request = scene.request;
  const AngleRange held = scene.rotator.open().front();
  // An angle of 0 is the default, and so asks for nothing.
  const double asked = request.position_angle.degrees() +
                       (is_parallactic(request) ? scene.exposure.start().zenith_deg() : 0);
  const bool is_met = asked == 0 || request.rotation == Rotation::free ||
                      held.distance(asked) <= same_angle_deg ||
                      (may_flip(request) && held.distance(asked + 180) <= same_angle_deg);
  if (!is_met) scene.rotator.refuse(asked);
  return assign(scene, rules, {held});
}

Assignment assign_fixed(const Scene& scene, std::span<const Rules> rules) {
  const auto at = [&](double angle) { return assign(scene, rules, {{angle, angle}}); };
  const double asked = asked_angle(scene), flipped = asked + 180;
  const bool can_flip = may_flip(scene.request) && scene.rotator.reaches(flipped);
  if (!scene.rotator.reaches(asked)) {
    if (!can_flip) scene.rotator.refuse(asked);
    return at(flipped);
  }
  Assignment direct = at(asked);
  if (can_flip) {
    Assignment other = at(flipped);
    if (other.score < direct.score) return other;
  }
  return direct;
}

// The stars were ranked by the least shadow that each could have. Of the angles that they share,
// this takes the one with the least of the deepest shadow, and ranks them all again there.
Assignment assign_free(const Scene& scene, std::span<const Rules> rules) {
  Assignment best = assign(scene, rules, scene.rotator.open());
  std::vector<std::size_t> armed;
  for (std::size_t probe = 0; probe < rules.size(); ++probe) {
    if (scene.probes[probe].arm && best.stars[probe] != nullptr) armed.push_back(probe);
  }
  if (armed.empty()) return best;
  const Least least = least_over(best.angles, [&](double angle) {
    double deepest = 0;
    for (const std::size_t probe : armed) {
      deepest = std::max(deepest, best.lists[probe].reach().shadow(best.stars[probe]->sky, angle));
    }
    return deepest;
  });
  return assign(scene, rules, scene.rotator.open(), least.angle);
}

// Each set of stars that serves narrows the search to turns that are smaller than its own. A
// rotator with ends cannot take a short cut through them, so turns are measured along its range.
Assignment assign_near(const Scene& scene, std::span<const Rules> rules, double start) {
  AngleSet open = scene.rotator.open();
  const AngleRange span{open.front().from, open.back().to};
  if (span.is_full_turn()) {
    open = {{start - 180, start + 180}};
  } else {
    start = span.middle() + std::remainder(start - span.middle(), 360);
  }
  Assignment search = assign(scene, rules, open);
  if (!search.is_enough()) return search;
  const auto turn_into = [start](AngleRange range) {
    return std::abs(std::clamp(start, range.from, range.to) - start);
  };
  AngleRange nearest;
  bool is_proven = true;
  while (search.is_enough()) {
    nearest = std::ranges::min(search.angles, {}, turn_into);
    const double smaller = turn_into(nearest) - 1e-7;
    const AngleSet nearer = intersection(open, {{start - smaller, start + smaller}});
    if (smaller < 0 || nearer.empty()) break;
    reassign(scene, search, nearer);
    is_proven = search.is_proven_best;
  }
  const AngleRange inner = inner_part(nearest);
  const double angle = turn_into(nearest) == 0 ? start : std::clamp(start, inner.from, inner.to);
  Assignment best = assign(scene, rules, open, angle);
  best.is_proven_best = best.is_proven_best && is_proven;
  return best;
}

}  // namespace

bool may_flip(const protocol::Guide& request) {
  return request.rotation == Rotation::flip || request.rotation == Rotation::parallactic_flip;
}

Assignment assign_as_asked(const Scene& scene, std::span<const Rules> rules) {
  if (scene.rotator.is_absent()) return assign_without_rotator(scene, rules);
  if (scene.request.rotation != Rotation::free) return assign_fixed(scene, rules);
  const std::optional<Angle>& near = scene.request.near;
  return near ? assign_near(scene, rules, near->degrees()) : assign_free(scene, rules);
}

double choose_angle(const Scene& scene, const Assignment& assignment) {
  const AngleRange range = widest_range(assignment.angles);
  const Angle any = scene.request.near.value_or(scene.request.position_angle);
  return range.is_full_turn() ? any.degrees() : range.middle();
}

}  // namespace starcat::guide
