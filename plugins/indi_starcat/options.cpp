#include "plugins/indi_starcat/options.hpp"

#include <fmt/format.h>

#include "protocol/client.hpp"

namespace starcat::indi {
namespace {

void prepare_devices(Options& options, const char* device) {
  const std::string endpoints = fmt::to_string(fmt::join(protocol::default_endpoints(), ","));
  options.daemon[0].fill("ENDPOINT", "Endpoint", endpoints.c_str());
  options.daemon.fill(device, "DAEMON", "Daemon", OPTIONS_TAB, IP_RW, 0, IPS_IDLE);

  INDI::PropertyText& devices = options.devices;
  devices[Options::telescope].fill("ACTIVE_TELESCOPE", "Telescope", "Telescope Simulator");
  devices[Options::rotator].fill("ACTIVE_ROTATOR", "Rotator", "");
  devices[Options::guide_camera].fill("ACTIVE_GUIDER", "Guide camera", "");
  devices[Options::main_camera].fill("ACTIVE_CCD", "Main camera", "");
  devices.fill(device, "ACTIVE_DEVICES", "Devices", OPTIONS_TAB, IP_RW, 0, IPS_IDLE);

  options.mount_kind[0].fill("FROM_DEVICE", "As it says", ISS_ON);
  options.mount_kind[1].fill("EQUATORIAL", "Equatorial", ISS_OFF);
  options.mount_kind[2].fill("ALTAZ", "Alt-azimuth", ISS_OFF);
  options.mount_kind.fill(device, "MOUNT_KIND", "Mount", OPTIONS_TAB, IP_RW, ISR_1OFMANY, 0,
                          IPS_IDLE);
}

void prepare_angle(Options& options, const char* device) {
  options.field[0].fill("RADIUS", "Plain circle (arcmin)", "%.1f", 0.1, 600, 1, 15);
  options.field[1].fill("PA", "PA at rotator 0 (deg)", "%.2f", -360, 360, 1, 0);
  options.field.fill(device, "FIELD_SETTINGS", "Field", OPTIONS_TAB, IP_RW, 0, IPS_IDLE);

  options.orientation[0].fill("ROTATOR_REVERSED", "Rotator reversed", ISS_OFF);
  options.orientation[1].fill("PIER_FLIP", "Flips with the pier side", ISS_OFF);
  options.orientation.fill(device, "ORIENTATION", "Orientation", OPTIONS_TAB, IP_RW, ISR_NOFMANY, 0,
                           IPS_IDLE);

  options.learning[0].fill("ON", "From solves", ISS_OFF);
  options.learning[1].fill("OFF", "Off", ISS_ON);
  options.learning.fill(device, "LEARN_FROM_SOLVES", "Learn angle", OPTIONS_TAB, IP_RW, ISR_1OFMANY,
                        0, IPS_IDLE);

  options.solved[0].fill("PA", "PA now (deg)", "%.2f", -360, 360, 0, 0);
  options.solved.fill(device, "SOLVED_ANGLE", "Typed solve", OPTIONS_TAB, IP_RW, 0, IPS_IDLE);
}

void prepare_guider(Options& options, const char* device) {
  INDI::PropertyNumber& guider = options.guider;
  guider[0].fill("FOCAL_LENGTH", "Focal length (mm)", "%.1f", 0, 1e6, 0, 0);
  guider[1].fill("OFFSET", "Prism offset (mm)", "%.2f", 0, 1000, 0, 0);
  guider[2].fill("BEARING", "Prism bearing (deg)", "%.2f", -360, 360, 0, 0);
  guider[3].fill("CAMERA_ANGLE", "Camera angle (deg)", "%.2f", -360, 360, 0, 0);
  guider[4].fill("MARGIN", "Edge margin (arcsec)", "%.0f", 0, 3600, 0, 20);
  guider[5].fill("MAG_BRIGHT", "Brightest magnitude", "%.1f", -2, 30, 0, 4);
  guider[6].fill("MAG_FAINT", "Faintest magnitude", "%.1f", -2, 30, 0, 12);
  guider.fill(device, "GUIDER_SETTINGS", "Guider", guider_tab, IP_RW, 0, IPS_IDLE);

  options.guider_flip[0].fill("X", "x", ISS_OFF);
  options.guider_flip[1].fill("Y", "y", ISS_OFF);
  options.guider_flip.fill(device, "GUIDER_FLIP", "Mirrored in", guider_tab, IP_RW, ISR_NOFMANY, 0,
                           IPS_IDLE);

  options.focus[0].fill("MAG_FAINT", "Faintest magnitude", "%.1f", -2, 30, 0, 6);
  options.focus.fill(device, "FOCUS_SETTINGS", "Focus star", guider_tab, IP_RW, 0, IPS_IDLE);
}

void prepare_plan(Options& options, const char* device) {
  options.target[0].fill("RA", "RA J2000 (hh:mm:ss)", "%010.6m", 0, 24, 0, 0);
  options.target[1].fill("DEC", "Dec J2000 (dd:mm:ss)", "%010.6m", -90, 90, 0, 0);
  options.target.fill(device, "PLAN_TARGET", "Target", plan_tab, IP_RW, 0, IPS_IDLE);

  options.target_side[0].fill("PREDICT", "Predict", ISS_ON);
  options.target_side[STARCAT_PIER_EAST].fill("PIER_EAST", "East (pointing west)", ISS_OFF);
  options.target_side[STARCAT_PIER_WEST].fill("PIER_WEST", "West (pointing east)", ISS_OFF);
  options.target_side.fill(device, "PLAN_PIER_SIDE", "Pier side", plan_tab, IP_RW, ISR_1OFMANY, 0,
                           IPS_IDLE);
}

}  // namespace

void Options::prepare(const char* device) {
  prepare_devices(*this, device);
  prepare_angle(*this, device);
  prepare_guider(*this, device);
  prepare_plan(*this, device);
}

std::vector<INDI::Property> Options::saved() const {
  return {daemon, devices, mount_kind, field, orientation, learning, guider, guider_flip, focus};
}

std::vector<INDI::Property> Options::unsaved() const { return {solved, target, target_side}; }

GuiderSettings Options::guider_settings() const {
  return {.focal_length_mm = guider[0].getValue(),
          .offset_mm = guider[1].getValue(),
          .bearing_deg = guider[2].getValue(),
          .camera_angle_deg = guider[3].getValue(),
          .flip_x = guider_flip[0].getState() == ISS_ON,
          .flip_y = guider_flip[1].getState() == ISS_ON,
          .margin_arcsec = guider[4].getValue(),
          .brightest = guider[5].getValue(),
          .faintest = guider[6].getValue()};
}

plugin::Calibration Options::calibration() const {
  plugin::Calibration calibration{.zero = Angle::degrees(field[1].getValue()),
                                  .reversed = orientation[0].getState() == ISS_ON,
                                  .pier_flip = orientation[1].getState() == ISS_ON};
  if (mount_kind[1].getState() == ISS_ON) calibration.type = protocol::MountType::equatorial;
  if (mount_kind[2].getState() == ISS_ON) calibration.type = protocol::MountType::altaz;
  return calibration;
}

void Options::calibrate(const plugin::Calibration& calibration) {
  orientation[0].setState(calibration.reversed ? ISS_ON : ISS_OFF);
  orientation[1].setState(calibration.pier_flip ? ISS_ON : ISS_OFF);
  orientation.setState(IPS_OK);
  orientation.apply();
  field[1].setValue(calibration.zero.degrees());
  field.setState(IPS_OK);
  field.apply();
}

std::optional<starcat_pointing> Options::plan(starcat_pointing mount) const {
  if (target.getState() != IPS_OK) return {};
  mount.state = STARCAT_MOUNT_SLEWING;
  mount.flags |= STARCAT_POINTING_IS_TARGET;
  mount.frame = STARCAT_FRAME_ICRS;
  mount.ra_deg = 15 * target[0].getValue();
  mount.dec_deg = target[1].getValue();
  if (const int side = target_side.findOnSwitchIndex(); side > 0) {
    mount.flags |= STARCAT_POINTING_HAS_TARGET_SIDE;
    mount.pier_side = side;
  }
  return mount;
}

}  // namespace starcat::indi
