#include "plugins/indi_starcat/solves.hpp"

#include "store/error.hpp"

namespace starcat::indi {
namespace {

constexpr double solves_agree_deg = 1, solves_differ_deg = 5;

// Sets the zero so that the solve fits.
void fit(plugin::MountModel& model, plugin::Calibration calibration, const Solve& solve) {
  model.calibrate(calibration);
  calibration.zero =
      Angle::degrees(plugin::within_turn(calibration.zero.degrees() + error_deg(model, solve)));
  model.calibrate(calibration);
}

// NaN if it cannot be told.
double misfit_deg(const plugin::MountModel& model, const Solve& solve) try {
  return std::abs(error_deg(model, solve));
} catch (const Error&) {
  return NAN;
}

}  // namespace

double error_deg(const plugin::MountModel& model, const Solve& solve) {
  const plugin::Aim aim = model.aim(solve.pointing, solve.unix_time_s);
  if (aim.obstacle) fail(ErrorCode::bad_request, "{}", aim.obstacle->detail);
  if (aim.pointing.state != protocol::MountState::tracking &&
      aim.pointing.state != protocol::MountState::idle) {
    fail(ErrorCode::bad_request, "the mount is slewing, or has a fault");
  }
  return std::remainder(solve.position_angle_deg - aim.pointing.position_angle.value().degrees(),
                        360);
}

plugin::Calibration learn(plugin::MountModel model, const Solve& solve,
                          const std::optional<Solve>& earlier) {
  plugin::Calibration calibration = model.calibration();
  const std::uint32_t kind = solve.pointing.kind;
  if (kind == STARCAT_KIND_GERMAN || kind == STARCAT_KIND_UNKNOWN) {
    calibration.pier_flip =
        calibration.pier_flip || solve.pointing.pier_side != STARCAT_PIER_UNKNOWN;
  }
  fit(model, calibration, solve);
  if (!earlier || !(misfit_deg(model, *earlier) > solves_differ_deg)) return model.calibration();

  plugin::MountModel other = model;
  calibration.reversed = !calibration.reversed;
  fit(other, calibration, solve);
  return (misfit_deg(other, *earlier) < solves_agree_deg ? other : model).calibration();
}

}  // namespace starcat::indi
