// One open generation of a catalogue.
#pragma once

#include <memory>
#include <span>

#include "store/catalog/manifest.hpp"
#include "store/index/row.hpp"
#include "store/sky/position.hpp"

namespace starcat {

class Index;
class CoreRows;
class PartFile;

// A stored column or a band estimate, resolved once.
enum class ColumnId : std::uint32_t {};

// Immutable, and safe to use from many threads. Whatever reads may throw `damaged`.
class Catalog {
 public:
  // Throws not_found, or `damaged` if a part is missing, truncated or not the manifest's. To take
  // the place of `earlier`, each file that is new must also pass whole; and an index that is in
  // memory already is shared.
  Catalog(const Tablespaces& tablespaces, const std::string& name,
          Residency residency = Residency::ram, const Catalog* earlier = nullptr,
          const Heartbeat& heartbeat = {});
  ~Catalog();

  const std::string& name() const { return name_; }
  const Manifest& manifest() const;
  const Schema& schema() const { return manifest().schema; }
  std::uint64_t rows() const { return manifest().rows; }
  Residency residency() const { return residency_; }

  // By name, by role ("id", "ra", "dec", "mag"), or failing those ignoring letter case.
  // `column` throws bad_request, listing the names.
  std::optional<ColumnId> find_column(std::string_view name) const;
  ColumnId column(std::string_view name) const;
  const ColumnInfo& info(ColumnId column) const;
  bool is_estimate(ColumnId column) const;
  // Whether reading it needs no decompression.
  bool is_in_core(ColumnId column) const;

  // Rows that exist, in any order; `no_row` reads as null.
  Column read(ColumnId column, std::span<const Row> rows) const;
  // The same for several columns, each into a Column that has its info, of the stored type, and no
  // values yet. That is quicker than one by one.
  void fill(std::span<const std::pair<ColumnId, Column*>> wanted, std::span<const Row> rows) const;
  // ICRS, at `epoch` if the catalogue has motions and an epoch of its own.
  Position position(Row row, std::optional<JulianYear> epoch = {}) const;
  // The same for many rows that exist, into arrays with room for them.
  void positions(std::span<const Row> rows, std::optional<JulianYear> epoch, double* lon_deg,
                 double* lat_deg) const;
  // In `mag`; NaN if it has none.
  double magnitude(Row row) const;
  // The years that stars move to reach `epoch`; 0 if they do not.
  double years_until(std::optional<JulianYear> epoch) const;
  // Ascending. Catalogues may use an id twice.
  std::vector<Row> find_id(std::string_view id) const;

  // Throws `damaged` if a file was cut or written to while open. An answer is good only if this
  // passes after the reads that made it.
  void confirm_intact() const;

  const Index& index() const;
  const CoreRows& core() const;
  const PartFile& file(Part part) const;

 private:
  struct Parts;
  std::string name_;
  Residency residency_;
  std::unique_ptr<const Parts> parts_;
};

}  // namespace starcat
