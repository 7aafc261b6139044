// The 2MASS Kit's searches that give rows. Their sizes are in arcminutes.
#pragma once

#include "clients/sql/common/arguments.hpp"
#include "clients/sql/common/row_stream.hpp"
#include "clients/sql/common/snapshot.hpp"

namespace starcat::sql {

// The stars of the shapes, which do not overlap, less any that `admits` refuses.
struct Area {
  std::vector<Shape> shapes;
  std::function<bool(Position)> admits = {};
};

struct SearchFunction {
  // Its columns, in order. Only some have a distance.
  enum Output : std::uint8_t { objid, lon, lat, distance };

  bool has_distance() const;
  std::size_t width() const { return has_distance() ? 4 : 3; }

  std::string_view suffix;  // of its name, after f and the catalogue's
  std::string_view parameters;
  Signature signature;  // the text is a frame
  Area (*area)(const Arguments&);
};

std::span<const SearchFunction> search_functions();

// One call of such a function.
class SearchCall {
 public:
  struct Wanted {
    bool position = true, distance = true;
  };

  // The snapshot must outlive it. Throws bad_request.
  SearchCall(Snapshot& snapshot, const SearchFunction& function, const Arguments& given,
             Wanted wanted);

  // As Pages do. The columns are objid and, if they are wanted, lon and lat.
  std::optional<Table> next_page();
  // Empty if the rows cannot be counted without being fetched. Call it before the first page.
  Counter counter() const;
  // In arcminutes, if it is wanted.
  double distance(const Table& page, std::size_t row) const;

 private:
  Snapshot& snapshot_;
  double radius_arcmin_;
  protocol::Search search_;
  Area area_;  // with the shapes that are still to be searched
  Pages shape_pages_;
};

}  // namespace starcat::sql
