#include "daemon/service/guide_tables.hpp"

#include <algorithm>
#include <iterator>

namespace starcat {
namespace {

using guide::ChosenStar;
using guide::ProbeSelection;

// Columns with a value for each of some stars, in order of probe.
template <typename Star>
class GuideColumns {
 public:
  struct Sighting {
    std::size_t probe;
    std::size_t place;  // among the probe's stars
    const Star& star;
  };

  GuideColumns(const guide::Selection& selection, std::vector<Star> ProbeSelection::*stars) {
    columns_.reserve(20);
    for (std::size_t probe = 0; probe < selection.probes.size(); ++probe) {
      std::size_t place = 0;
      for (const Star& star : selection.probes[probe].*stars) {
        rows_.push_back({probe, place++, star});
      }
    }
    add({"probe", ColumnType::text}, [&](const Sighting& row) -> std::string_view {
      return selection.probes[row.probe].report.name;
    });
  }

  // `value` gives a text, a real, or an integer that may be absent.
  void add(ColumnInfo info, auto value) {
    Column& column = columns_.emplace_back(std::move(info));
    column.reserve(rows_.size());
    for (const Sighting& row : rows_) put(column, value(row));
  }

  void add_degrees(const char* name, double degrees, const char* ucd = "pos.posAng") {
    add({name, ColumnType::float64, "deg", ucd}, [=](const Sighting&) { return degrees; });
  }

  void add_offsets() {
    // A free angle often puts a star on an axis, where rounding would print as -0.0000.
    const auto tidy = [](double arcsec) {
      return std::abs(arcsec) < guide::edge_arcsec ? 0 : arcsec;
    };
    add({"x_arcsec", ColumnType::float64, "arcsec"},
        [&](const Sighting& row) { return tidy(row.star.focal.x); });
    add({"y_arcsec", ColumnType::float64, "arcsec"},
        [&](const Sighting& row) { return tidy(row.star.focal.y); });
  }

  // These go after the usual columns. A catalogue's column of the same name gives way.
  Table table(const ResultColumns& plan) && {
    std::vector<Hit> hits;
    hits.reserve(rows_.size());
    for (const Sighting& row : rows_) hits.push_back(row.star.hit);
    Table table = plan.table(hits);
    for (Column& column : table.columns) {
      const auto is_namesake = [&](const Column& other) {
        return other.info.name == column.info.name;
      };
      if (std::ranges::any_of(columns_, is_namesake)) column.info.name.insert(0, "catalog_");
    }
    const auto place = table.columns.begin() + static_cast<std::ptrdiff_t>(plan.usual_width());
    table.columns.insert(place, std::make_move_iterator(columns_.begin()),
                         std::make_move_iterator(columns_.end()));
    return table;
  }

 private:
  static void put(Column& column, std::string_view text) { column.add_text(text); }
  static void put(Column& column, double real) { column.add_real(real); }
  static void put(Column& column, std::optional<int> integer) {
    integer ? column.add_integer(*integer) : column.add_null();
  }

  std::vector<Sighting> rows_;
  std::vector<Column> columns_;
};

using ChosenColumns = GuideColumns<ChosenStar>;
using Chosen = ChosenColumns::Sighting;

void add_usable_angles(ChosenColumns& columns) {
  columns.add({"pa_from_deg", ColumnType::float64, "deg", "pos.posAng"},
              [](const Chosen& row) { return guide::wrapped(row.star.usable.from); });
  columns.add({"pa_to_deg", ColumnType::float64, "deg", "pos.posAng"}, [](const Chosen& row) {
    return row.star.usable.to == 360 ? 360 : guide::wrapped(row.star.usable.to);
  });
}

void add_aspect(const Aspect& aspect, ChosenColumns& columns) {
  const double sine = std::sin(aspect.elevation_deg * radians_per_degree);
  columns.add_degrees("elevation_deg", aspect.elevation_deg, "pos.az.alt");
  columns.add({"airmass", ColumnType::float64, "", "obs.airMass"},
              [=](const Chosen&) { return sine > 0 ? 1 / sine : NAN; });
  columns.add_degrees("parallactic_deg", std::remainder(aspect.parallactic_deg, 360));
  columns.add_degrees("north_deg", aspect.north_deg);
}

void add_pixels(const guide::Scene& scene, ChosenColumns& columns) {
  const auto pixel = [&](const Chosen& row) {
    const std::optional<guide::Chip>& chip = scene.probes[row.probe].chip;
    return chip ? chip->pixel_at(row.star.focal - scene.pointings.front()) : guide::Pixel{NAN, NAN};
  };
  columns.add({"x_pixel", ColumnType::float64, "pix"},
              [&](const Chosen& row) { return pixel(row).x; });
  columns.add({"y_pixel", ColumnType::float64, "pix"},
              [&](const Chosen& row) { return pixel(row).y; });
  using guide::PixelBox;
  for (const auto& side : {std::pair{"roi_x", &PixelBox::x},
                           {"roi_y", &PixelBox::y},
                           {"roi_width", &PixelBox::width},
                           {"roi_height", &PixelBox::height}}) {
    columns.add({side.first, ColumnType::int32, "pix"}, [&](const Chosen& row) {
      const std::optional<guide::Chip>& chip = scene.probes[row.probe].chip;
      return chip ? std::optional(chip->box_round(pixel(row)).*side.second) : std::nullopt;
    });
  }
}

// What the stars were ranked by, where the usual columns do not show it.
void add_ranking(const guide::Scene& scene, const guide::Selection& selection,
                 ChosenColumns& columns) {
  const std::vector<protocol::Probe>& probes = scene.instrument.probes;
  const auto has_list = [](const ProbeSelection& probe) { return probe.has_band_list; };
  if (std::ranges::any_of(selection.probes, has_list)) {
    columns.add({"guide_band", ColumnType::text}, [&](const Chosen& row) -> std::string_view {
      return scene.catalog.info(selection.probes[row.probe].bands[row.star.merit.band]).name;
    });
    // The widest type of any band, so that each value prints as it does in its own column.
    ColumnType type = ColumnType::float32;
    for (const ProbeSelection& probe : selection.probes) {
      for (const ColumnId band : probe.bands) {
        if (scene.catalog.info(band).type != ColumnType::float32) type = ColumnType::float64;
      }
    }
    columns.add({"guide_mag", type, "mag"},
                [](const Chosen& row) { return row.star.merit.magnitude; });
  }
  if (std::ranges::any_of(probes, [](const auto& probe) { return !probe.classes.empty(); })) {
    columns.add({"class", ColumnType::int32}, [](const Chosen& row) {
      return std::optional(row.star.merit.brightness_class + 1);
    });
  }
  if (std::ranges::any_of(probes, [](const auto& probe) { return probe.arm.has_value(); })) {
    columns.add({"shadow_percent", ColumnType::float64, "%"}, [&](const Chosen& row) {
      return probes[row.probe].arm ? std::round(row.star.shadow * 1e6) / 1e4 : NAN;
    });
  }
}

}  // namespace

ResultColumns plan_guide_columns(const guide::Scene& scene) {
  protocol::Columns columns = scene.request.columns;
  std::string first_band;
  for (const protocol::Probe& probe : scene.instrument.probes) {
    if (columns.only || probe.band.empty()) continue;
    if (guide::Bands(scene.catalog, probe.band).is_list()) continue;
    if (&probe == scene.instrument.probes.data()) first_band = probe.band;
    columns.names.push_back(probe.band);
  }
  return {scene.catalog, columns, first_band, scene.frame, true, scene.epoch};
}

Table chosen_table(const guide::Scene& scene, const ResultColumns& plan,
                   const guide::Selection& selection) {
  ChosenColumns columns(selection, &ProbeSelection::stars);
  columns.add({"rank", ColumnType::int32},
              [](const Chosen& row) { return std::optional(static_cast<int>(row.place) + 1); });
  columns.add_offsets();
  columns.add_degrees("pa_deg", selection.position_angle_deg);
  if (scene.request.rotation == protocol::Rotation::free) add_usable_angles(columns);
  if (scene.exposure.has_site()) add_aspect(scene.exposure.start(), columns);
  if (selection.rotator) {
    columns.add_degrees("rotator_deg", selection.rotator->start_deg, "instr.setup");
  }
  if (std::ranges::any_of(scene.probes, [](const auto& probe) { return probe.chip.has_value(); })) {
    add_pixels(scene, columns);
  }
  add_ranking(scene, selection, columns);
  return std::move(columns).table(plan);
}

Table rejected_table(const ResultColumns& plan, const guide::Selection& selection) {
  using Rejected = GuideColumns<guide::RejectedStar>::Sighting;
  GuideColumns columns(selection, &ProbeSelection::rejected);
  columns.add_offsets();
  columns.add({"reason", ColumnType::text},
              [](const Rejected& row) { return guide::reason_name(row.star.reason); });
  columns.add({"detail", ColumnType::text},
              [](const Rejected& row) -> std::string_view { return row.star.detail; });
  return std::move(columns).table(plan);
}

}  // namespace starcat
