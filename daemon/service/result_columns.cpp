#include "daemon/service/result_columns.hpp"

#include <algorithm>

#include "store/catalog/parts/core_rows.hpp"

namespace starcat {
namespace {

// The two UCDs of a frame's coordinates. None is the main position, which ra and dec are.
std::pair<const char*, const char*> ucds_of(Frame frame) {
  if (frame == Frame::galactic) return {"pos.galactic.lon", "pos.galactic.lat"};
  if (frame == Frame::ecliptic) return {"pos.ecliptic.lon", "pos.ecliptic.lat"};
  return {"pos.eq.ra", "pos.eq.dec"};
}

// A column stored under its own name beside its role must not also claim to be the main one.
ColumnInfo demoted(ColumnInfo info) {
  constexpr std::string_view main = ";meta.main";
  if (const auto at = info.ucd.find(main); at != std::string::npos) info.ucd.erase(at, main.size());
  return info;
}

}  // namespace

ResultColumns::ResultColumns(const Catalog& catalog, const protocol::Columns& columns,
                             const std::string& band, const FrameConverter& frame, bool centered,
                             std::optional<JulianYear> epoch)
    : catalog_(catalog), frame_(frame), moved_(catalog, epoch) {
  const auto add = [&](const Output& output) {
    if (std::find(outputs_.begin(), outputs_.end(), output) == outputs_.end())
      outputs_.push_back(output);
  };
  outputs_.reserve(8);
  if (!columns.only) {
    outputs_ = {{Content::id}, {Content::ra}, {Content::dec}, {Content::mag}};
    if (centered) add({Content::separation});
    if (frame.frame() != Frame::icrs)
      outputs_.insert(outputs_.end(), {{Content::lon}, {Content::lat}});
    usual_width_ = outputs_.size();
    if (!band.empty()) add(resolve(band, centered));
  }
  if (columns.all) {
    for (const ColumnInfo& info : catalog.schema().columns) add(resolve(info.name, centered));
  }
  for (const std::string& name : columns.names) add(resolve(name, centered));
}

ResultColumns::Output ResultColumns::resolve(const std::string& name, bool centered) const {
  using Named = std::pair<std::string_view, Content>;
  constexpr std::array<Named, 5> always{{{protocol::row_column, Content::row},
                                         {"id", Content::id},
                                         {"ra", Content::ra},
                                         {"dec", Content::dec},
                                         {"mag", Content::mag}}};
  for (const auto& [usual, content] : always) {
    if (name == usual) return {content};
  }
  if (name == "sep_arcsec" && centered) return {Content::separation};
  if (frame_.frame() != Frame::icrs || !catalog_.find_column(name)) {
    if (name == "lon") return {Content::lon};
    if (name == "lat") return {Content::lat};
  }
  // "RA" beside "ra" would be one column twice, to SQL and FITS as to a reader.
  const ColumnId column = catalog_.column(name);
  for (const auto& [usual, content] : always) {
    if (equal_ignoring_case(catalog_.info(column).name, usual) &&
        catalog_.find_column(usual) == column) {
      return {content};
    }
  }
  return {Content::stored, column};
}

std::optional<ColumnId> ResultColumns::stored_column(const Output& output) const {
  const Roles& roles = catalog_.schema().roles;
  if (output.content == Content::id) return ColumnId{*find_stored(catalog_.schema(), roles.id)};
  if (output.content == Content::mag && !roles.mag.empty()) {
    return ColumnId{*find_stored(catalog_.schema(), roles.mag)};
  }
  return output.column;
}

ColumnInfo ResultColumns::info(const Output& output) const {
  constexpr ColumnType real = ColumnType::float64;
  const auto column = stored_column(output);
  switch (output.content) {
    case Content::stored: return demoted(moved_.info(*column));
    case Content::id: return {"id", catalog_.info(*column).type, "", "meta.id;meta.main"};
    case Content::ra: return {"ra", real, "deg", "pos.eq.ra;meta.main"};
    case Content::dec: return {"dec", real, "deg", "pos.eq.dec;meta.main"};
    case Content::mag:
      return {"mag", column ? catalog_.info(*column).type : real, "mag", "phot.mag"};
    case Content::separation: return {"sep_arcsec", real, "arcsec", "pos.angDistance"};
    case Content::lon: return {"lon", real, "deg", ucds_of(frame_.frame()).first};
    case Content::lat: return {"lat", real, "deg", ucds_of(frame_.frame()).second};
    default: return {protocol::row_column, ColumnType::int64};
  }
}

std::vector<ColumnInfo> ResultColumns::infos() const {
  std::vector<ColumnInfo> result;
  for (const Output& output : outputs_) result.push_back(info(output));
  return result;
}

// It takes the arrays of ra, dec and the separation, so each can be asked for only once, and last.
Column ResultColumns::compute(const Output& output, Found& found) const {
  const std::size_t count = found.rows.size();
  switch (output.content) {
    case Content::stored: {
      Column values = moved_.read(output.column.value(), found.rows);
      values.info = info(output);
      return values;
    }
    case Content::ra: return {info(output), std::move(found.lon_deg)};
    case Content::dec: return {info(output), std::move(found.lat_deg)};
    case Content::separation:
      for (double& value : found.separation_deg) value = Angle::degrees(value).arcsec();
      return {info(output), std::move(found.separation_deg)};
    case Content::mag: return {info(output), std::vector<double>(count, NAN)};  // it has none
    case Content::row: {
      Column numbers(info(output));
      numbers.reserve(count);
      for (const Row row : found.rows)
        row == no_row ? numbers.add_null() : numbers.add_integer(row);
      return numbers;
    }
    default: break;
  }
  spend(200 * count);
  std::vector<double> values(count);
  in_stretches(count, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      const Position at = frame_.from_icrs(Position{found.lon_deg[i], found.lat_deg[i]});
      values[i] = output.content == Content::lon ? at.lon_deg : at.lat_deg;
    }
  });
  return {info(output), std::move(values)};
}

std::optional<ColumnId> ResultColumns::copied_column(const Output& output) const {
  const std::optional<ColumnId> column = stored_column(output);
  const bool is_moved = column && output.content == Content::stored && moved_.changes(*column);
  return is_moved ? std::nullopt : column;
}

bool ResultColumns::copies_from_core_alone() const {
  return std::ranges::all_of(outputs_, [this](const Output& output) {
    const std::optional<ColumnId> column = copied_column(output);
    return !column || catalog_.core().field(static_cast<std::uint32_t>(*column)) != nullptr;
  });
}

Table ResultColumns::copied(std::span<const Row> rows) const {
  spend(outputs_.size() * (300 + rows.size()));
  Table table{std::vector<Column>(outputs_.size())};
  std::vector<std::pair<ColumnId, Column*>> stored;
  stored.reserve(outputs_.size());
  for (std::size_t i = 0; i < outputs_.size(); ++i) {
    if (const std::optional<ColumnId> column = copied_column(outputs_[i])) {
      table.columns[i].info = info(outputs_[i]);
      stored.emplace_back(*column, &table.columns[i]);
    }
  }
  catalog_.fill(stored, rows);
  return table;
}

Piece ResultColumns::piece(Found found, Table copied) const {
  const auto is_located = [](const Output& output) {
    return output.content == Content::ra || output.content == Content::dec ||
           output.content == Content::separation;
  };
  for (const bool located : {false, true}) {
    for (std::size_t i = 0; i < outputs_.size(); ++i) {
      if (is_located(outputs_[i]) != located || copied_column(outputs_[i])) continue;
      copied.columns[i] = compute(outputs_[i], found);
    }
  }
  return {std::move(copied), std::move(found.order)};
}

Piece ResultColumns::piece(Found found) const {
  Table stored = copied(found.rows);
  return piece(std::move(found), std::move(stored));
}

Table ResultColumns::table(std::span<const Hit> hits) const { return piece(Found::of(hits)).table; }

protocol::Stars make_stars(const Catalog& catalog, std::optional<JulianYear> epoch, Table table) {
  const Schema& schema = catalog.schema();
  protocol::Stars stars{.count = table.rows(),
                        .generation = catalog.manifest().fingerprint,
                        .epoch = catalog.years_until(epoch) != 0 ? epoch : schema.epoch};
  stars.table = std::move(table);
  if (epoch && !schema.epoch && !schema.roles.pm_dec.empty()) {
    stars.notes.push_back(
        fmt::format("catalogue {} has motions but no epoch, so its stars were not moved; import it "
                    "with --epoch",
                    catalog.name()));
  }
  return stars;
}

}  // namespace starcat
