// Turns a stream of rows, in any order, into a published catalogue.
#pragma once

#include <functional>
#include <memory>

#include "store/catalog/placement.hpp"
#include "store/catalog/schema.hpp"
#include "store/table/table.hpp"

namespace starcat {

struct Destination {
  Tablespaces tablespaces;
  std::string name;
  Placement placement = {};
  bool replace = false;
  // A multiple of 32. With 0 it is chosen from the size of the catalogue.
  std::uint32_t partition_rows = 0;
  // The most that is sorted in memory at once.
  std::size_t sort_bytes = std::size_t{256} << 20;
};

// Throws `conflict` if the catalogue exists, and is not to be replaced.
void check_free_to_write(const Destination& destination);

// Told the rows written so far, and in all. It may throw to give up.
using RowProgress = std::function<void(std::uint64_t done, std::uint64_t total)>;

// Its memory does not grow with the catalogue. Until `publish` returns, readers see the old
// generation, and destroying the writer leaves nothing behind. For one thread at a time.
class CatalogWriter {
 public:
  // Claims the name. Throws `conflict` if it is being changed, or exists and `replace` is off.
  CatalogWriter(Destination destination, Schema schema);
  ~CatalogWriter();

  // The rows have the schema's columns, in order. Their types may differ from batch to batch: each
  // column is stored as the common type of the batches in which it has a value, or as the schema's
  // type if it has none. Throws bad_input for a position that is not on the sky.
  void add(const Table& rows);

  // Sorts, indexes and publishes, on several cores. Returns the number of rows. This ends the
  // writer's use.
  std::uint64_t publish(const RowProgress& progress = {});

 private:
  class Work;
  std::unique_ptr<Work> work_;
};

}  // namespace starcat
