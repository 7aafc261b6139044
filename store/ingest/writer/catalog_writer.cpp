#include "store/ingest/writer/catalog_writer.hpp"

#include <deque>
#include <future>
#include <random>

#include "store/catalog/parts/core_rows.hpp"
#include "store/error.hpp"
#include "store/ingest/writer/partitioner.hpp"
#include "store/ingest/writer/parts_writer.hpp"
#include "store/table/widening.hpp"

namespace starcat {
namespace {

const Tablespaces& with_default_made(const Destination& destination) {
  check_catalog_name(destination.name);
  if (destination.partition_rows != 0) check_partition_rows(destination.partition_rows);
  make_store(tablespace_directory(destination.tablespaces, default_tablespace));
  return destination.tablespaces;
}

Manifest new_manifest(Schema schema, const Destination& destination) {
  check_free_to_write(destination);
  check_schema(schema);
  if (schema.epoch) checked_epoch(*schema.epoch);
  std::random_device random;
  // 53 bits, so that it survives any JSON reader.
  const std::uint64_t generation = (std::uint64_t{random()} << 21 ^ random()) | 1;
  return {.generation = generation,
          .schema = std::move(schema),
          .home = absolute(destination.tablespaces.at(default_tablespace))};
}

// 2^17 rows are a full tree of three levels. A great catalogue gets fewer, wider partitions, so
// that a cone still crosses few of them.
std::uint32_t partition_rows_for(std::uint64_t rows) {
  return rows <= 64 << 20 ? 1 << 17 : 1 << 19;
}

std::vector<std::string> core_names(const Schema& schema) {
  const Roles& roles = schema.roles;
  std::vector<std::string> names{roles.mag, roles.pm_ra_cosdec, roles.pm_dec, roles.id};
  for (const QualityRule& rule : schema.quality) names.push_back(rule.condition.column);
  for (const BandEstimate& band : schema.estimates) {
    names.insert(names.end(), {band.base, band.blue, band.red});
  }
  names.insert(names.end(), schema.core_columns.begin(), schema.core_columns.end());
  names.push_back(roles.parallax);
  return names;
}

}  // namespace

void check_free_to_write(const Destination& destination) {
  std::error_code ignored;
  if (!destination.replace &&
      exists(manifest_path(destination.tablespaces, destination.name), ignored)) {
    fail(ErrorCode::conflict, "catalogue {} exists already; add --replace, or choose another name",
         destination.name);
  }
}

class CatalogWriter::Work {
 public:
  Work(Destination destination, Schema schema)
      : destination_(std::move(destination)),
        change_(with_default_made(destination_), destination_.name),
        manifest_(new_manifest(std::move(schema), destination_)),
        parts_(change_, manifest_, destination_.placement, destination_.sort_bytes),
        packer_(manifest_.schema),
        partitioner_(manifest_.parts.at(Part::core).directory, destination_.sort_bytes),
        seen_(manifest_.schema.columns.size()) {
    for (const std::string& name : core_names(manifest_.schema)) {
      const auto column = find_stored(manifest_.schema, name);
      if (!column || is_coordinate(*column) || seen_[*column].sizer) continue;
      seen_[*column].sizer.emplace();
      core_columns_.push_back(*column);
    }
  }

  void add(const Table& table) {
    const std::size_t rows = table.rows();
    if (table.columns.size() != seen_.size()) {
      fail(ErrorCode::bad_input, "a batch has {} columns, not {}", table.columns.size(),
           seen_.size());
    }
    if (rows > max_rows - manifest_.rows) {
      fail(ErrorCode::too_large, "a catalogue holds at most {} rows; import it in pieces",
           max_rows);
    }
    if (!manifest_.schema.name_columns.empty() && manifest_.rows + rows > max_named_rows) {
      fail(ErrorCode::too_large,
           "a catalogue with columns of names holds at most {} rows; give --name-col none, and its "
           "ids still serve as targets",
           max_named_rows);
    }
    for (std::size_t column = 0; column < seen_.size(); ++column) {
      seen_[column].widening.see(table.columns[column]);
      if (seen_[column].sizer) seen_[column].sizer->see(table.columns[column]);
    }
    for (std::size_t row = 0; row < rows; ++row) partitioner_.add(packer_.pack(table, row));
    manifest_.rows += rows;
  }

  std::uint64_t publish(const RowProgress& progress) {
    settle_layout();
    std::uint64_t written = 0;
    const auto report = [&] {
      if (progress) progress(written, manifest_.rows);
    };
    // Each partition in flight holds its rows twice over, so the number of them is kept small.
    const std::size_t at_once = std::clamp(std::thread::hardware_concurrency(), 1U, 4U);
    std::deque<std::future<BuiltPartition>> building;
    const auto write_oldest = [&] {
      const BuiltPartition partition = building.front().get();
      building.pop_front();
      parts_.add(partition);
      written += partition.rows;
      report();
    };
    std::uint64_t first_row = 0;
    partitioner_.finish(manifest_.partition_rows, [&](std::string rows) {
      building.push_back(std::async(std::launch::async, build_partition, std::move(rows),
                                    static_cast<Row>(first_row), std::cref(manifest_)));
      first_row += manifest_.partition_rows;
      if (building.size() > at_once) write_oldest();
    });
    while (!building.empty()) write_oldest();
    parts_.commit(manifest_, report);
    change_.publish(manifest_);
    return manifest_.rows;
  }

 private:
  struct Seen {
    Widening widening;
    std::optional<SlotSizer> sizer;  // for a column that is wanted in the core
  };

  bool is_coordinate(std::uint32_t column) const {
    const Schema& schema = manifest_.schema;
    const std::string& name = schema.columns[column].name;
    return name == schema.roles.ra || name == schema.roles.dec;
  }

  void settle_layout() {
    Schema& schema = manifest_.schema;
    for (std::uint32_t column = 0; column < seen_.size(); ++column) {
      ColumnType& type = schema.columns[column].type;
      if (!is_coordinate(column)) type = seen_[column].widening.type().value_or(type);
    }
    check_schema(schema);
    manifest_.slots = {{find_stored(schema, schema.roles.ra).value()},
                       {find_stored(schema, schema.roles.dec).value()}};
    for (const std::uint32_t column : core_columns_) {
      const auto slot = seen_[column].sizer->slot(column, schema.columns[column].type);
      if (slot) manifest_.slots.push_back(*slot);
    }
    manifest_.partition_rows = destination_.partition_rows != 0
                                   ? destination_.partition_rows
                                   : partition_rows_for(manifest_.rows);
  }

  Destination destination_;
  Change change_;
  Manifest manifest_;
  PartsWriter parts_;
  RowPacker packer_;
  Partitioner partitioner_;
  std::vector<Seen> seen_;
  std::vector<std::uint32_t> core_columns_;
};

CatalogWriter::CatalogWriter(Destination destination, Schema schema)
    : work_(std::make_unique<Work>(std::move(destination), std::move(schema))) {}

CatalogWriter::~CatalogWriter() = default;

void CatalogWriter::add(const Table& rows) { work_->add(rows); }

std::uint64_t CatalogWriter::publish(const RowProgress& progress) {
  const std::uint64_t rows = work_->publish(progress);
  work_.reset();  // frees the name, and removes the old generation
  return rows;
}

}  // namespace starcat
