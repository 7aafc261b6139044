// Fetches the rows of a catalogue's table that a statement asks for, with the columns that it uses.
#pragma once

#include <set>

#include "clients/sql/common/restriction.hpp"
#include "clients/sql/common/row_cache.hpp"
#include "clients/sql/common/row_stream.hpp"

namespace starcat::sql {

// The order in which a search gives its rows.
enum class Sorting : std::uint8_t { none, magnitude_nulls_first, magnitude_nulls_last, nearness };

// Each `start_` points the stream, which must be clear, at other rows. If there are none it may
// leave the stream as it is.
class CatalogReader {
 public:
  // The snapshot, the stream, the columns and the list of tables must outlive it. `used` holds
  // places among the columns.
  CatalogReader(Snapshot& snapshot, RowStream& rows, const std::vector<TableColumn>& columns,
                std::span<const std::size_t> used, Sorting sorting, TablesInView& in_view);

  // It is quick when called again and again, as by a join.
  void start_objid(std::int64_t objid);
  void start_objids(std::span<const std::int64_t> objids);
  // The stars that have one of the ids, or one of the objids.
  void start_ids(const std::set<std::string>& ids, std::vector<std::int64_t> objids = {});
  void start_search(const Restriction& restriction);
  // The rows from `begin` up to `end`.
  void start_range(std::uint64_t begin, std::uint64_t end, const Filter& filter = {});

  // False if it is plain that no star can pass.
  bool may_find(const Restriction& restriction);
  const protocol::Columns& fetched() const { return fetched_; }

  // These are of a column that is used, at the stream's row. First, one that is not derived.
  const Column& values(std::size_t column) const { return rows_.column(places_[column]); }
  Position position() const;
  // cx, cy or cz.
  double component(TableColumn::Role role) const;

 private:
  bool goes_by_magnitude() const;
  bool exists(std::int64_t objid) const;
  std::size_t fetch(const std::string& name);
  Table ask_whole(protocol::Get get);

  Snapshot& snapshot_;
  RowStream& rows_;
  Sorting sorting_;
  InView page_in_view_;
  protocol::Columns fetched_{.names = {protocol::row_column}, .only = true};
  std::vector<std::size_t> places_;  // of each column of the table, among those fetched
  std::size_t ra_place_ = 0, dec_place_ = 0;
  std::optional<RowCache> cache_;
};

}  // namespace starcat::sql
