#include "clients/image/pixel_map.hpp"

#include <wcs.h>
#include <wcserr.h>
#include <wcsfix.h>
#include <wcshdr.h>

#include "clients/image/wcs_cards.hpp"

namespace starcat::image {
namespace {

constexpr int grid_steps = 32;

[[noreturn]] void refuse_wcs(const wcsprm& wcs, int status) {
  const wcserr* reason = wcs.lin.err != nullptr ? wcs.lin.err : wcs.err;
  fail(ErrorCode::bad_input, "WCSLIB refuses its WCS: {}",
       reason != nullptr && reason->msg != nullptr ? reason->msg : wcs_errmsg[status]);
}

struct CelestialWcs {
  std::shared_ptr<wcsprm> wcs;
  std::array<std::size_t, 2> axes;  // of the image, from 1
};

CelestialWcs parse_wcs(std::string cards, const ImageHeader& header) {
  wcserr_enable(1);
  const int count = static_cast<int>(cards.size() / formats::FitsUnit::card_size);
  int rejected = 0, found = 0;
  wcsprm* all = nullptr;
  const int parsed = wcspih(cards.data(), count, WCSHDR_all, 0, &rejected, &found, &all);
  const std::shared_ptr<void> release(nullptr, [&](void*) { wcsvfree(&found, &all); });
  if (parsed != 0 || found == 0 || rejected > 0) {
    fail(ErrorCode::bad_input, "WCSLIB cannot read the cards of its WCS");
  }

  std::vector<int> sizes;
  for (int axis = 1; axis <= all->naxis; ++axis) {
    sizes.push_back(static_cast<int>(std::clamp<std::size_t>(header.size(axis), 1, INT_MAX)));
  }
  std::array<int, NWCSFIX> outcomes{};
  wcsfix(0, sizes.data(), all, outcomes.data());
  if (const int status = wcsset(all)) refuse_wcs(*all, status);
  if (all->lng < 0 || all->lat < 0) fail(ErrorCode::bad_input, "its WCS lacks a celestial axis");

  std::array axes = {std::min(all->lng, all->lat) + 1, std::max(all->lng, all->lat) + 1};
  const std::shared_ptr<wcsprm> pair(new wcsprm{.flag = -1}, [](wcsprm* wcs) {
    wcsfree(wcs);
    delete wcs;
  });
  int wanted = 2;
  int status = wcssub(1, all, &wanted, axes.data(), pair.get());
  if (status == 0) status = wcsset(pair.get());
  if (status != 0) refuse_wcs(*pair, status);
  return {pair, {static_cast<std::size_t>(axes[0]), static_cast<std::size_t>(axes[1])}};
}

// EPOCH is the old name of EQUINOX.
std::optional<double> equinox_of(const ImageHeader& header) {
  const char* key = header.inherited("EQUINOX").empty() ? "EPOCH" : "EQUINOX";
  const std::string text = header.inherited(key);
  if (text.empty()) return std::nullopt;
  const std::string_view digits = std::string_view(text).substr(text[0] == 'J' || text[0] == 'B');
  const double year = formats::parse_number(digits, {.fortran_exponent = true}).real;
  if (year >= 1500 && year <= 2500) return year;
  fail(ErrorCode::bad_input, "{} is '{}', which is not a year", key, formats::excerpt(text));
}

// The defaults are those of FITS 4.0, section 8.3.
SourceFrame equatorial_frame(const ImageHeader& header) {
  using enum SourceFrame::System;
  std::string system = header.inherited("RADESYS");
  if (system.empty()) system = header.inherited("RADECSYS");
  const auto is = [&](std::string_view names) { return formats::is_one_of(system, names); };
  if (is("icrs")) return Frame::icrs;
  if (is("gappt")) return Frame::apparent;
  const std::optional<double> equinox = equinox_of(header);
  if (system.empty()) return equinox ? SourceFrame::of_year(*equinox) : Frame::icrs;
  if (is("fk5 j2000")) return {fk5, equinox.value_or(2000)};
  if (is("fk4 fk4-no-e")) return {is("fk4") ? fk4 : fk4_no_e, equinox.value_or(1950)};
  fail(ErrorCode::bad_input, "RADESYS is '{}', which is none of ICRS, FK5, FK4, FK4-NO-E and GAPPT",
       formats::excerpt(system));
}

SourceFrame frame_of(std::string_view longitude, const ImageHeader& header) {
  if (longitude == "RA") return equatorial_frame(header);
  if (longitude == "GLON" || longitude == "SLON") return Frame::galactic;
  if (longitude == "ELON") {
    return {SourceFrame::System::ecliptic, equinox_of(header).value_or(2000)};
  }
  fail(ErrorCode::bad_input, "its longitude is {}, which is not fixed among the stars",
       formats::excerpt(longitude));
}

void remark_on(SourceFrame frame, const ImageHeader& header, std::optional<JulianYear> date,
               std::vector<std::string>& notes) {
  if (frame == Frame::apparent && !date) {
    fail(ErrorCode::bad_input, "its coordinates are apparent, but it has no date; give --epoch");
  }
  const bool is_fk4 = frame.is_mean_equinox() && frame.system() != SourceFrame::System::fk5;
  if (is_fk4 && date && std::abs(date->value - frame.equinox()) > 5) {
    notes.push_back(fmt::format(
        "FK4 is taken as it stood at its equinox; by the exposure it had turned by up to {:.2f} "
        "arcsec",
        std::abs(date->value - frame.equinox()) * 0.005));
  }
  if (frame.is_mean_equinox() && header.inherited("EQUINOX").empty() &&
      !header.inherited("EPOCH").empty() && frame.equinox() != 1950) {
    notes.push_back(fmt::format("EPOCH, {}, is taken for the equinox", frame.equinox()));
  }
}

// The supergalactic axes, in galactic coordinates (de Vaucouleurs et al. 1976).
struct Supergalactic {
  Position to_galactic(Position position) const {
    const Vector v = to_vector(position);
    return to_position(x * v.x + y * v.y + z * v.z);
  }
  Position from_galactic(Position position) const {
    const Vector v = to_vector(position);
    return to_position({dot(v, x), dot(v, y), dot(v, z)});
  }

  Vector x = to_vector({137.37, 0}), z = to_vector({47.37, 6.32}), y = cross(z, x);
};

}  // namespace

PixelMap::PixelMap(const ImageHeader& header, double margin, std::optional<JulianYear> date,
                   std::vector<std::string>& notes)
    : cards_(wcs_cards(header, notes)) {
  const auto [wcs, axes] = parse_wcs(cards_, header);
  wcs_ = wcs;
  for (const std::size_t axis : axes) {
    if (header.size(axis) == 0)
      fail(ErrorCode::bad_input, "it has no size: NAXIS{} is missing", axis);
  }
  low_ = {0.5 - margin, 0.5 - margin};
  high_ = {static_cast<double>(header.size(axes[0])) + 0.5 + margin,
           static_cast<double>(header.size(axes[1])) + 0.5 + margin};
  if (high_.x <= low_.x || high_.y <= low_.y) {
    fail(ErrorCode::bad_request, "a margin of {} pixels leaves nothing of the image", margin);
  }
  const SourceFrame frame = frame_of(wcs_->lngtyp, header);
  remark_on(frame, header, date, notes);
  frame_ = SourceConverter(frame, date);
  is_supergalactic_ = std::string_view(wcs_->lngtyp) == "SLON";
  cover_ = find_cover();
  if (wcs_->lin.dispre != nullptr || wcs_->lin.disseq != nullptr) check_inverse();
}

Pixel PixelMap::pixel_at(double across, double up) const {
  return {std::lerp(low_.x, high_.x, across), std::lerp(low_.y, high_.y, up)};
}

std::optional<Position> PixelMap::to_sky(Pixel pixel) const {
  const std::array given = {pixel.x, pixel.y};
  std::array<double, 2> plane{}, world{};
  double phi = 0, theta = 0;
  int invalid = 0;
  if (wcsp2s(wcs_.get(), 1, 2, given.data(), plane.data(), &phi, &theta, world.data(), &invalid) !=
          0 ||
      !std::isfinite(world[0] + world[1])) {
    return std::nullopt;
  }
  const Position written = {world[wcs_->lng], world[wcs_->lat]};
  return frame_.to_icrs(is_supergalactic_ ? Supergalactic().to_galactic(written) : written);
}

// One at a time, since WCSLIB gives up on a whole array where a distortion has no inverse.
std::optional<Pixel> PixelMap::to_pixel(Position position) const {
  Position written = frame_.from_icrs(position);
  if (is_supergalactic_) written = Supergalactic().from_galactic(written);
  std::array<double, 2> world{}, plane{}, pixel{};
  world[wcs_->lng] = written.lon_deg;
  world[wcs_->lat] = written.lat_deg;
  double phi = 0, theta = 0;
  int invalid = 0;
  if (wcss2p(wcs_.get(), 1, 2, world.data(), &phi, &theta, plane.data(), pixel.data(), &invalid) !=
      0) {
    return std::nullopt;
  }
  return Pixel{pixel[0], pixel[1]};
}

// No point is further from a node of the grid than the nodes are from each other.
Ring PixelMap::find_cover() const {
  const std::optional<Position> middle = to_sky(pixel_at(0.5, 0.5));
  const Ring whole_sky = {to_vector(middle.value_or(Position())), half_turn};
  std::vector<Vector> nodes;
  Angle reach, step;
  for (int row = 0; row <= grid_steps; ++row) {
    for (int column = 0; column <= grid_steps; ++column) {
      const auto node = to_sky(pixel_at(1.0 * column / grid_steps, 1.0 * row / grid_steps));
      if (!node) return whole_sky;
      const Vector direction = to_vector(*node);
      reach = std::max(reach, separation(whole_sky.center, direction));
      if (column > 0) step = std::max(step, separation(direction, nodes.back()));
      if (row > 0) step = std::max(step, separation(direction, nodes.end()[-grid_steps - 1]));
      nodes.push_back(direction);
    }
  }
  return {whole_sky.center, std::min(reach + step + Angle::arcsec(1), half_turn)};
}

// A star is found by iteration, and one for which that fails is taken to be off the image.
void PixelMap::check_inverse() const {
  for (int row = 0; row <= grid_steps; ++row) {
    for (int column = 0; column <= grid_steps; ++column) {
      const Pixel node = pixel_at(1.0 * column / grid_steps, 1.0 * row / grid_steps);
      const std::optional<Position> sky = to_sky(node);
      if (!sky) continue;
      const std::optional<Pixel> back = to_pixel(*sky);
      if (back && std::hypot(back->x - node.x, back->y - node.y) < 0.5) continue;
      fail(ErrorCode::bad_input,
           "its distortion folds or cannot be inverted at pixel ({:.0f}, {:.0f}); a smaller "
           "--margin, which may be negative, leaves that part out",
           node.x, node.y);
    }
  }
}

std::optional<Pixel> PixelMap::locate(Position position) const {
  const std::optional<Pixel> pixel = to_pixel(position);
  const bool inside = pixel && pixel->x >= low_.x && pixel->x <= high_.x && pixel->y >= low_.y &&
                      pixel->y <= high_.y;
  return inside ? pixel : std::nullopt;
}

std::vector<Position> PixelMap::corners() const {
  std::vector<Position> found;
  for (const Pixel corner : {low_, pixel_at(1, 0), high_, pixel_at(0, 1)}) {
    if (const auto position = to_sky(corner)) found.push_back(*position);
  }
  return found;
}

bool PixelMap::is_like(const PixelMap& other) const {
  return cards_ == other.cards_ && high_.x == other.high_.x && high_.y == other.high_.y;
}

}  // namespace starcat::image
