// Turns the stars that were found into the table that was asked for.
#pragma once

#include "daemon/service/moved_columns.hpp"
#include "protocol/search.hpp"
#include "store/search/search.hpp"
#include "store/table/pieces.hpp"

namespace starcat {

// The columns of a result, settled before the search so that a bad name fails early.
class ResultColumns {
 public:
  // `band` is the filter's. `centered` says whether hits have separations. `epoch` is that to which
  // they have been moved, which their motions and epochs follow. Throws bad_request.
  ResultColumns(const Catalog& catalog, const protocol::Columns& columns, const std::string& band,
                const FrameConverter& frame, bool centered, std::optional<JulianYear> epoch = {});

  std::size_t width() const { return outputs_.size(); }
  // How many of the leading columns are the usual ones.
  std::size_t usual_width() const { return usual_width_; }
  std::vector<ColumnInfo> infos() const;

  // A hit whose row is `no_row` gives a row of nulls.
  Piece piece(Found found) const;
  Table table(std::span<const Hit> hits) const;

  // The same in two steps. The first gives the columns that are copied as stored, and leaves the
  // others empty. If they are all in the core, it costs no more for a few rows at a time.
  Table copied(std::span<const Row> rows) const;
  Piece piece(Found found, Table copied) const;
  bool copies_from_core_alone() const;

 private:
  enum class Content { stored, id, ra, dec, mag, separation, lon, lat, row };
  struct Output {
    Content content;
    std::optional<ColumnId> column = {};
    friend bool operator==(const Output&, const Output&) = default;
  };
  Output resolve(const std::string& name, bool centered) const;
  std::optional<ColumnId> stored_column(const Output& output) const;
  std::optional<ColumnId> copied_column(const Output& output) const;
  ColumnInfo info(const Output& output) const;
  Column compute(const Output& output, Found& found) const;

  const Catalog& catalog_;
  FrameConverter frame_;
  MovedColumns moved_;
  std::vector<Output> outputs_;
  std::size_t usual_width_ = 0;
};

// A reply for the table, with its generation, its epoch, and a note if motions went unused.
protocol::Stars make_stars(const Catalog& catalog, std::optional<JulianYear> epoch, Table table);

}  // namespace starcat
