#include "store/ingest/writer/partition.hpp"

#include "store/catalog/parts/core_rows.hpp"
#include "store/catalog/parts/wide_columns.hpp"

namespace starcat {
namespace {

const Column* in_role(const Table& table, const Schema& schema, const std::string& name) {
  const auto column = find_stored(schema, name);
  return column ? &table.columns[*column] : nullptr;
}

void add_codes(const Table& table, const Schema& schema, std::vector<StarCodes>& codes) {
  const Column* mag = in_role(table, schema, schema.roles.mag);
  const Column* pm_ra = in_role(table, schema, schema.roles.pm_ra_cosdec);
  const Column* pm_dec = in_role(table, schema, schema.roles.pm_dec);
  for (std::size_t row = 0, rows = table.rows(); row < rows; ++row) {
    StarCodes& star = codes.emplace_back();
    if (mag != nullptr) star.magnitude = magnitude_code(mag->number(row));
    if (pm_ra != nullptr)
      star.speed = speed_code(std::hypot(pm_ra->number(row), pm_dec->number(row)));
  }
}

void add_ids(const Column& ids, Row first_row, std::vector<IdEntry>& entries) {
  for (Row row = 0; row < ids.size(); ++row) {
    if (!ids.is_null(row)) entries.push_back(id_entry(ids, row, first_row + row));
  }
}

}  // namespace

BuiltPartition build_partition(std::string packed_rows, Row first_row, const Manifest& manifest) {
  const std::size_t expected = std::min<std::uint64_t>(manifest.partition_rows, manifest.rows);
  std::vector<PackedRow> rows;
  std::vector<GridStar> stars;
  rows.reserve(expected);
  stars.reserve(expected);
  packed_rows.append(packed_row_slack, '\0');
  for_each_packed_row(
      {packed_rows.data(), packed_rows.size() - packed_row_slack}, [&](PackedRow row) {
        stars.emplace_back(to_vector(row.position()), static_cast<std::uint32_t>(rows.size()));
        rows.push_back(row);
      });
  arrange(stars);

  const Schema& schema = manifest.schema;
  const RowPacker packer(schema);
  const std::vector<std::uint32_t> wide = wide_column_numbers(manifest);
  BuiltPartition built{.rows = static_cast<std::uint32_t>(stars.size())};
  built.core.reserve(stars.size() * record_bytes(manifest.slots));
  built.ids.reserve(stars.size());
  std::vector<StarCodes> codes;
  std::vector<PackedRow> group;
  for (std::uint32_t first = 0; first < built.rows; first += group_rows) {
    group.resize(std::min(group_rows, built.rows - first));
    for (std::size_t i = 0; i < group.size(); ++i) group[i] = rows[stars[first + i].source];
    const Table table = packer.unpack(group, schema.columns);
    encode_records(table, manifest.slots, built.core);
    built.group_offsets.push_back(built.columns.size());
    encode_group(table, wide, built.columns);
    add_ids(*in_role(table, schema, schema.roles.id), first_row + first, built.ids);
    add_codes(table, schema, codes);
  }
  built.index = encode_partition(stars, codes);
  for (const StarCodes star : codes) built.summary.add({star.magnitude, star.speed});
  return built;
}

}  // namespace starcat
