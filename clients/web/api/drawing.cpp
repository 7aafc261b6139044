#include "clients/web/api/drawing.hpp"

#include <algorithm>
#include <map>

#include "clients/chart/outlines.hpp"

namespace starcat::api {
namespace {

constexpr std::size_t sky_stars = 3000;
// Of the instrument's reach: what is in view, and what is ready for the pointing to be dragged.
constexpr double view_share = 1.08, sky_share = 1.7;

double to_thousandths(double value) { return std::round(value * 1000) / 1000; }

// By id.
std::map<std::string, Json> rejections_in(const Table& rejected) {
  std::map<std::string, Json> all;
  for (std::size_t row = 0; row < rejected.rows(); ++row) {
    Json rejection = Json::object();
    for (const char* name : {"probe", "reason", "detail"}) {
      rejection[name] = rejected.at(name).to_string(row);
    }
    all[rejected.at("id").to_string(row)].push_back(std::move(rejection));
  }
  return all;
}

}  // namespace

Drawing::Drawing(const protocol::GuideStars& answer, Position target)
    : answer_(answer), plane_(target), pointing_(to_vector(answer.center)) {}

PlanePoint Drawing::place(Vector direction) const {
  const PlanePoint point = plane_.project(direction);
  return {Angle::radians(point.x).arcsec(), Angle::radians(point.y).arcsec()};
}

Json Drawing::flat(Vector direction) const {
  const PlanePoint point = place(direction);
  return Json::array({to_thousandths(point.x), to_thousandths(point.y)});
}

template <typename Item>
Json Drawing::flat(const std::vector<Item>& items) const {
  Json list = Json::array();
  for (const Item& item : items) list.push_back(flat(item));
  return list;
}

// How far from the pointing any field lies.
double Drawing::reach_arcsec() const {
  double reach = 1;
  const auto include = [&](const chart::Areas& areas) {
    for (const std::vector<chart::Loop>& area : areas) {
      for (const chart::Loop& loop : area) {
        for (const Vector corner : loop) {
          const double tangent = std::tan(separation(corner, pointing_).radians());
          reach = std::max(reach, Angle::radians(tangent).arcsec());
        }
      }
    }
  };
  for (const chart::ProbeOutlines& probe : chart::outlines_of(answer_)) include(probe.field);
  include(chart::science_of(answer_));
  return reach;
}

// Position angles count from the pointing's north, which near a pole is far from the target's.
double Drawing::north_deg() const {
  const PlanePoint from = place(pointing_);
  const PlanePoint to = place(TangentPlane(answer_.center).direction({0, 1e-4}));
  return Angle::radians(std::atan2(to.x - from.x, to.y - from.y)).degrees();
}

Json Drawing::figures() const {
  Json probes = Json::array();
  for (const chart::ProbeOutlines& probe : chart::outlines_of(answer_)) {
    probes.push_back(Json::object({{"field", flat(probe.field)},
                                   {"holes", flat(probe.holes)},
                                   {"keep_out", flat(probe.keep_out)},
                                   {"chip", flat(probe.chip)},
                                   {"arm", flat(probe.arm)}}));
  }
  const Table& stars = answer_.stars.table;
  Json chosen = Json::array();
  for (std::size_t row = 0; row < stars.rows(); ++row) {
    chosen.push_back(flat(to_vector({stars.at("ra").number(row), stars.at("dec").number(row)})));
  }
  const double radius = view_share * reach_arcsec();
  const std::optional<Cone>& moon = answer_.moon;
  const bool shows_moon =
      moon && separation(to_vector(moon->center), pointing_) < Angle::arcsec(radius) + moon->radius;
  return {{"pointing", flat(pointing_)},
          {"radius_arcsec", radius},
          {"north_deg", north_deg()},
          {"science", flat(chart::science_of(answer_))},
          {"probes", probes},
          {"chosen", chosen},
          {"moon", shows_moon ? flat(chart::limb_of(*moon)) : Json()}};
}

protocol::Search Drawing::sky_search(const std::string& catalog) const {
  const double tangent = Angle::arcsec(sky_share * reach_arcsec()).radians();
  return {.view = {.catalog = catalog, .epoch = answer_.stars.epoch},
          .shape = Cone{answer_.center, Angle::radians(std::atan(tangent))},
          .order = Order::magnitude,
          .limit = sky_stars};
}

Json Drawing::sky(const Table& stars) const {
  const std::map<std::string, Json> rejections = rejections_in(answer_.rejected);
  Json list = Json::array();
  for (const chart::Star& star : chart::brightest_stars(stars, sky_stars)) {
    Json item = Json::object({{"id", star.id},
                              {"at", flat(star.direction)},
                              {"mag", to_thousandths(star.magnitude)}});  // NaN is spelt null
    if (const auto found = rejections.find(star.id); found != rejections.end()) {
      item["rejections"] = found->second;
    }
    list.push_back(std::move(item));
  }
  return list;
}

}  // namespace starcat::api
