#include "daemon/guide/rotator.hpp"

namespace starcat::guide {

AngleRange rotator_range(const protocol::Instrument& instrument) {
  const double sweep = protocol::sweep_deg(instrument.rotator_from_deg, instrument.rotator_to_deg);
  if (sweep >= 360) return {0, 360};
  return {instrument.rotator_from_deg, instrument.rotator_from_deg + sweep};
}

Assignment assign_as_asked(const Scene& scene, std::span<const Rules> rules) {
  const AngleRange rotator = rotator_range(scene.instrument);
  if (scene.request.rotation == protocol::Rotation::free) return assign(scene, rules, rotator);

  const double asked = scene.request.position_angle.degrees();
  const double flipped = asked + 180;
  const bool may_flip =
      scene.request.rotation == protocol::Rotation::flip && rotator.contains(flipped);
  if (!rotator.contains(asked)) {
    if (may_flip) return assign(scene, rules, {flipped, flipped});
    fail(ErrorCode::bad_request,
         "the rotator turns from {} to {} degrees and cannot reach position angle {}; give an "
         "angle in that range, or leave it free",
         scene.instrument.rotator_from_deg, scene.instrument.rotator_to_deg, asked);
  }
  Assignment direct = assign(scene, rules, {asked, asked});
  if (may_flip) {
    Assignment other = assign(scene, rules, {flipped, flipped});
    if (other.score < direct.score) return other;
  }
  return direct;
}

double choose_angle(const Scene& scene, const Assignment& assignment) {
  const AngleRange range = widest_range(assignment.angles);
  return range.is_full_turn() ? scene.request.position_angle.degrees() : range.middle();
}

std::string to_string(AngleRange range) {
  if (range.is_full_turn()) return "0–360°";
  const double scale = range.width() >= 10 ? 1 : range.width() >= 0.2 ? 10 : 1000;
  const double from = std::ceil(range.from * scale) / scale;
  const double to = std::floor(range.to * scale) / scale;
  if (from >= to) return fmt::format("{:g}°", wrapped(range.middle()));
  return fmt::format("{:g}–{:g}°", wrapped(from), 360 - wrapped(-to));
}

}  // namespace starcat::guide
