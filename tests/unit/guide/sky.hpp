// Small catalogues of made-up stars.
#pragma once

#include <memory>

#include "daemon/guide/select.hpp"
#include "store/ingest/writer/catalog_writer.hpp"
#include "store/sky/motion.hpp"
#include "tests/unit/scratch.hpp"

namespace starcat::test {

inline constexpr JulianYear sky_epoch{2000};

struct TestStar {
  Position position;
  double mag = 10;
  double red = 10;  // a second band
  int flag = 0;     // the quality rule wants 0
  ProperMotion motion = {};
  bool is_variable = false;
};

// A star's id is its place in the list. The band `visual` is estimated as mag + 2 (mag - red).
class Sky {
 public:
  explicit Sky(const std::vector<TestStar>& stars) {
    Table table{{Column({"id", ColumnType::int64}), Column({"flag", ColumnType::int16})}};
    for (const char* name : {"ra", "dec", "mag", "red", "pmra", "pmdec"}) {
      table.columns.emplace_back(ColumnInfo{name});
    }
    Column& variable =
        table.columns.emplace_back(ColumnInfo{"phot_variable_flag", ColumnType::text});
    for (const TestStar& star : stars) {
      variable.add_text(star.is_variable ? "VARIABLE" : "NOT_AVAILABLE");
      table.columns[0].add_integer(static_cast<std::int64_t>(table.rows()));
      table.columns[1].add_integer(star.flag);
      auto column = table.columns.begin() + 2;
      for (const double value : {star.position.lon_deg, star.position.lat_deg, star.mag, star.red,
                                 star.motion.ra_cosdec_mas_yr, star.motion.dec_mas_yr}) {
        (column++)->add_real(value);
      }
    }
    const Tablespaces tablespaces{{"default", scratch_.path()}};
    CatalogWriter writer({tablespaces, "sky"},
                         {.columns = table.infos(),
                          .roles = {"id", "ra", "dec", "mag", "pmra", "pmdec"},
                          .epoch = sky_epoch,
                          .quality = {{parse_condition("flag = 0")}},
                          .estimates = {{"visual", "mag", "mag", "red", -5, 5, {0, 2}}}});
    writer.add(table);
    writer.publish();
    catalog_ = std::make_unique<Catalog>(tablespaces, "sky");
  }

  guide::Selection select(const protocol::Guide& request) const {
    return guide::select(guide::make_scene(*catalog_, request));
  }
  const Catalog& catalog() const { return *catalog_; }

  std::vector<int> ids(const guide::ProbeSelection& probe) const {
    std::vector<int> found;
    for (const guide::ChosenStar& star : probe.stars) {
      const Column id = catalog_->read(catalog_->column("id"), {&star.hit.row, 1});
      found.push_back(static_cast<int>(id.integer(0)));
    }
    return found;
  }

 private:
  Scratch scratch_;
  std::unique_ptr<Catalog> catalog_;
};

// The position that lies at these offsets, in arcseconds, on the tangent plane about `center`.
inline Position offset_from(Position center, double east, double north) {
  return to_position(TangentPlane(center).direction(
      {Angle::arcsec(east).radians(), Angle::arcsec(north).radians()}));
}

}  // namespace starcat::test
