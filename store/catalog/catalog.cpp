#include "store/catalog/catalog.hpp"

#include <fmt/format.h>

#include <charconv>

#include "store/catalog/parts/core_rows.hpp"
#include "store/catalog/parts/id_table.hpp"
#include "store/catalog/parts/wide_columns.hpp"
#include "store/error.hpp"
#include "store/index/many_stars.hpp"
#include "store/sky/motion.hpp"

namespace starcat {

struct Catalog::Parts {
  struct Opening {
    const Tablespaces& tablespaces;
    const std::string& name;
    const Catalog* earlier;
    const Heartbeat& heartbeat;

    PartFile open(const Manifest& manifest, Part part,
                  Residency residency = Residency::mapped) const {
      return {part_path(tablespaces, name, manifest, part),        manifest, part, residency,
              earlier == nullptr ? nullptr : &earlier->file(part), heartbeat};
    }
  };

  Parts(const Opening& opening, Manifest read, Residency residency)
      : manifest(std::move(read)),
        core_file(opening.open(manifest, Part::core)),
        columns_file(opening.open(manifest, Part::columns)),
        ids_file(opening.open(manifest, Part::ids)),
        index_file(opening.open(manifest, Part::index, residency)),
        index(index_file.contents(), manifest.rows, manifest.partition_rows,
              residency == Residency::mapped ? &index_file : nullptr),
        core(core_file, manifest),
        wide(columns_file, manifest),
        infos(manifest.schema.columns),
        pm_ra(field_of(manifest.schema.roles.pm_ra_cosdec)),
        pm_dec(field_of(manifest.schema.roles.pm_dec)),
        mag(field_of(manifest.schema.roles.mag)) {
    for (const BandEstimate& estimate : manifest.schema.estimates) {
      infos.push_back(
          {estimate.name, ColumnType::float64, "mag", "phot.mag", estimate.description});
    }
  }

  const CoreRows::Field* field_of(const std::string& name) const {
    const auto column = find_stored(manifest.schema, name);
    return column ? core.field(*column) : nullptr;
  }

  Manifest manifest;
  PartFile core_file, columns_file, ids_file, index_file;  // the slow one last
  Index index;
  CoreRows core;
  WideColumns wide;
  std::vector<ColumnInfo> infos;  // the stored columns, then the estimates
  const CoreRows::Field *pm_ra, *pm_dec, *mag;
};

namespace {

std::uint32_t number_of(ColumnId column) { return static_cast<std::uint32_t>(column); }

std::string_view column_in_role(const Roles& roles, std::string_view role) {
  if (equal_ignoring_case(role, "id")) return roles.id;
  if (equal_ignoring_case(role, "ra")) return roles.ra;
  if (equal_ignoring_case(role, "dec")) return roles.dec;
  return equal_ignoring_case(role, "mag") ? roles.mag : std::string_view();
}

Column estimate_band(const Catalog& catalog, const BandEstimate& estimate, const ColumnInfo& info,
                     std::span<const Row> rows) {
  const auto read = [&](const std::string& name) {
    return catalog.read(ColumnId{find_stored(catalog.schema(), name).value()}, rows);
  };
  const Column base = read(estimate.base), blue = read(estimate.blue), red = read(estimate.red);
  spend(20 * rows.size());
  std::vector<double> values(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const double color =
        std::clamp(blue.number(i) - red.number(i), estimate.min_color, estimate.max_color);
    double offset = 0;
    for (auto term = estimate.coefficients.rbegin(); term != estimate.coefficients.rend(); ++term) {
      offset = offset * color + *term;
    }
    // The fits are good to some hundredths, so further digits would only be noise.
    values[i] = std::round((base.number(i) + offset) * 1000) / 1000;
  }
  return {info, std::move(values)};
}

// The id as a column of that type would hold it; no row if it could not.
Column id_as(ColumnType type, std::string_view id) {
  Column column(ColumnInfo{"id", type});
  const auto parse = [&](auto& value) {
    const auto [end, error] = std::from_chars(id.data(), id.data() + id.size(), value);
    return error == std::errc{} && end == id.data() + id.size();
  };
  if (type == ColumnType::text) column.add_text(id);
  if (std::int64_t value = 0; is_integer(type) && parse(value)) column.add_integer(value);
  if (double value = 0; is_real(type) && parse(value)) column.add_real(value);
  return column;
}

}  // namespace

Catalog::Catalog(const Tablespaces& tablespaces, const std::string& name, Residency residency,
                 const Catalog* earlier, const Heartbeat& heartbeat)
    : name_(name), residency_(residency) {
  // An import or a move may remove a part between the reading of the manifest and its opening.
  for (Manifest manifest = read_manifest(tablespaces, name); parts_ == nullptr;) {
    try {
      parts_ = std::make_unique<Parts>(Parts::Opening{tablespaces, name, earlier, heartbeat},
                                       manifest, residency);
    } catch (const Error&) {
      Manifest latest = read_manifest(tablespaces, name);
      if (latest.generation == manifest.generation && latest.parts == manifest.parts) throw;
      manifest = std::move(latest);
    }
  }
}

Catalog::~Catalog() = default;

const Manifest& Catalog::manifest() const { return parts_->manifest; }
const Index& Catalog::index() const { return parts_->index; }
const CoreRows& Catalog::core() const { return parts_->core; }

const PartFile& Catalog::file(Part part) const {
  switch (part) {
    case Part::index: return parts_->index_file;
    case Part::core: return parts_->core_file;
    case Part::columns: return parts_->columns_file;
    default: return parts_->ids_file;
  }
}

std::optional<ColumnId> Catalog::find_column(std::string_view name) const {
  const std::vector<ColumnInfo>& infos = parts_->infos;
  const auto first = [&](auto matches) -> std::optional<ColumnId> {
    const auto found = std::find_if(infos.begin(), infos.end(), matches);
    if (found == infos.end()) return std::nullopt;
    return ColumnId{static_cast<std::uint32_t>(found - infos.begin())};
  };
  const std::string_view role = column_in_role(schema().roles, name);
  auto column = first([&](const ColumnInfo& info) { return info.name == name; });
  if (!column) column = first([&](const ColumnInfo& info) { return info.name == role; });
  if (column) return column;
  return first([&](const ColumnInfo& info) { return equal_ignoring_case(info.name, name); });
}

ColumnId Catalog::column(std::string_view name) const {
  if (const auto found = find_column(name)) return *found;
  if (name == "mag") {
    fail(ErrorCode::bad_request,
         "catalogue {} has no magnitude; name a band, or import it with --mag-col", name_);
  }
  std::vector<std::string_view> names;
  for (const ColumnInfo& info : parts_->infos) names.push_back(info.name);
  fail(ErrorCode::bad_request, "catalogue {} has no column '{}'; its columns are {}", name_, name,
       fmt::join(names, ", "));
}

const ColumnInfo& Catalog::info(ColumnId column) const { return parts_->infos[number_of(column)]; }

bool Catalog::is_estimate(ColumnId column) const {
  return number_of(column) >= schema().columns.size();
}

bool Catalog::is_in_core(ColumnId column) const {
  return is_estimate(column) || core().field(number_of(column)) != nullptr;
}

Column Catalog::read(ColumnId column, std::span<const Row> rows) const {
  const std::uint32_t number = number_of(column);
  if (is_estimate(column)) {
    return estimate_band(*this, schema().estimates[number - schema().columns.size()], info(column),
                         rows);
  }
  if (const CoreRows::Field* field = core().field(number)) {
    if (field->coding == Slot::Coding::text) return core().texts(*field, info(column), rows);
    Column values(info(column));
    const std::pair wanted(field, &values);
    core().fill({&wanted, 1}, rows);
    return values;
  }
  Column values = parts_->wide.read(number, rows);
  parts_->columns_file.confirm_intact();
  return values;
}

void Catalog::fill(std::span<const std::pair<ColumnId, Column*>> wanted,
                   std::span<const Row> rows) const {
  std::vector<std::pair<const CoreRows::Field*, Column*>> numbers;
  std::vector<std::pair<ColumnId, Column*>> others;
  numbers.reserve(wanted.size());
  for (const auto& [column, values] : wanted) {
    const CoreRows::Field* field = core().field(number_of(column));
    if (field != nullptr && field->coding != Slot::Coding::text) {
      numbers.emplace_back(field, values);
    } else {
      others.emplace_back(column, values);
    }
  }
  core().fill(numbers, rows);
  in_columns(others.size(), rows.size(), [&](std::size_t i) {
    Column values = read(others[i].first, rows);
    values.info = std::move(others[i].second->info);
    *others[i].second = std::move(values);
  });
}

double Catalog::years_until(std::optional<JulianYear> epoch) const {
  if (!epoch || !schema().epoch || parts_->pm_ra == nullptr) return 0;
  return epoch->value - schema().epoch->value;
}

Position Catalog::position(Row row, std::optional<JulianYear> epoch) const {
  const Position stored = core().position(row);
  const double years = years_until(epoch);
  if (years == 0) return stored;
  return moved(stored, {core().number(*parts_->pm_ra, row), core().number(*parts_->pm_dec, row)},
               years);
}

void Catalog::positions(std::span<const Row> rows, std::optional<JulianYear> epoch, double* lon_deg,
                        double* lat_deg) const {
  const double years = years_until(epoch);
  if (years == 0) return core().positions(rows, lon_deg, lat_deg);
  constexpr std::size_t most = 256;
  std::array<double, most> lon, lat, pm_ra, pm_dec;
  for (std::size_t first = 0; first < rows.size(); first += most) {
    const std::span<const Row> some = rows.subspan(first, std::min(most, rows.size() - first));
    core().positions(some, lon.data(), lat.data());
    core().numbers(*parts_->pm_ra, some, pm_ra.data());
    core().numbers(*parts_->pm_dec, some, pm_dec.data());
    move_stars({lon.data(), lat.data(), some.size()}, pm_ra.data(), pm_dec.data(), years,
               {lon_deg + first, lat_deg + first, some.size()});
  }
}

double Catalog::magnitude(Row row) const {
  return parts_->mag == nullptr ? NAN : core().number(*parts_->mag, row);
}

std::vector<Row> Catalog::find_id(std::string_view id) const {
  spend(3 * microsecond_of_work);
  const ColumnId id_column = column(schema().roles.id);
  const Column wanted = id_as(info(id_column).type, id);
  if (wanted.size() == 0) return {};
  const std::vector<Row> candidates = rows_with_hash_of(parts_->ids_file, wanted, 0);
  parts_->ids_file.confirm_intact();
  if (std::any_of(candidates.begin(), candidates.end(), [&](Row row) { return row >= rows(); })) {
    parts_->ids_file.fail_corrupt("it names a row that is not there");
  }
  const Column ids = read(id_column, candidates);
  std::vector<Row> found;
  for (std::size_t i = 0; i < candidates.size(); ++i) {
    if (ids.to_string(i) == wanted.to_string(0)) found.push_back(candidates[i]);
  }
  return found;
}

void Catalog::confirm_intact() const {
  parts_->core_file.confirm_intact();
  parts_->index_file.confirm_intact();
}

}  // namespace starcat
