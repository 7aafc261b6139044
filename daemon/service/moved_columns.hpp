// The stored columns that moving a star would make untrue: its motion, and the epoch of its
// position.
#pragma once

#include "store/catalog/catalog.hpp"
#include "store/sky/motion.hpp"

namespace starcat {

// Reads any column as the catalogue does, but for those.
class MovedColumns {
 public:
  MovedColumns(const Catalog& catalog, std::optional<JulianYear> epoch);

  bool changes(ColumnId column) const;
  // Whole years become reals.
  ColumnInfo info(ColumnId column) const;
  Column read(ColumnId column, std::span<const Row> rows) const;

 private:
  bool gives_motion(const ColumnInfo& info) const;
  bool gives_epoch(const ColumnInfo& info) const;
  std::vector<ProperMotion> stored_motions(std::span<const Row> rows) const;
  Column turned_motions(ColumnId column, std::span<const Row> rows) const;
  Column redated(ColumnId column, std::span<const Row> rows) const;

  const Catalog& catalog_;
  std::optional<JulianYear> epoch_;  // empty unless stars move
};

}  // namespace starcat
