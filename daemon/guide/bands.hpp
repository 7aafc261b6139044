// The magnitude that a probe goes by: the first that a star has, of a list of bands.
#pragma once

#include "store/search/search.hpp"

namespace starcat::guide {

inline constexpr std::size_t max_bands = 8;

class Bands {
 public:
  struct Reading {
    double magnitude = NAN;
    std::size_t band = 0;  // its place in `columns`
  };

  // `list` is empty for `mag`, a column's name, or several with commas. Of several, those that the
  // catalogue lacks are passed over. Borrows the catalogue. Throws bad_request.
  Bands(const Catalog& catalog, const std::string& list);

  std::span<const ColumnId> columns() const { return columns_; }
  const std::vector<std::string>& missing() const { return missing_; }
  bool is_list() const { return columns_.size() + missing_.size() > 1; }
  // The columns' names, with commas.
  std::string name() const;

  std::vector<Reading> read(std::span<const Row> rows) const;
  // As in a search, a limit equals the stored value that prints the same.
  double as_stored(double limit, const Reading& reading) const;
  // As the store's `search`, with these bands in place of the filter's.
  std::vector<Hit> search(Query query, Order order, std::size_t limit) const;

 private:
  void sort_by_magnitude(std::vector<Hit>& hits) const;

  const Catalog& catalog_;
  std::vector<ColumnId> columns_;
  std::vector<std::string> missing_;
};

}  // namespace starcat::guide
