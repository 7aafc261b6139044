// The requests that are answered by a table of stars.
#pragma once

#include "store/sky/frame.hpp"
#include "store/sky/shape.hpp"
#include "store/table/filter.hpp"
#include "store/table/table.hpp"

namespace starcat::protocol {

// An int64 column that every catalogue has: the star's row number in its generation, from 0.
inline constexpr const char* row_column = "_row";

// Which catalogue, seen how.
struct View {
  std::string catalog;
  // Unless 0, the request fails with `replaced` if another generation is being served.
  std::uint64_t generation = 0;
  std::optional<JulianYear> epoch = {};  // the catalogue's own when absent
  // Of the request's positions. Any but icrs adds lon and lat to the result. `apparent` is of the
  // epoch's date, or of now.
  Frame frame = Frame::icrs;
};

// A result begins with its usual columns: id, ra, dec, mag, sep_arcsec where there is a centre, and
// lon, lat in another frame. Then come the filter's band, if it names one, and these.
struct Columns {
  std::vector<std::string> names = {};
  bool all = false;   // every stored column
  bool only = false;  // nothing but `names`, among which the usual ones may be
};

struct Search {
  View view;
  Shape shape;
  Filter filter = {};
  Columns columns = {};
  Order order = Order::separation;
  std::optional<std::uint64_t> limit = {};  // over all pages
  bool count_only = false;                  // counts every match, whatever the limit
  std::uint32_t page_rows = 0;              // 0 for as many as a reply may hold
  std::uint64_t cursor = 0;                 // the last page's next_cursor
  bool count_in_pages = false;  // a long count may come in pages too, whose counts add up
};

struct Nearest {
  View view;
  Position center;
  std::uint32_t count = 1;
  Angle radius = half_turn;
  Filter filter = {};
  Columns columns = {};
  Order order = Order::separation;  // of the stars that were found
};

// Stars by id or by row number, in the order asked. An id that finds nothing is named in a note.
struct Get {
  View view;
  std::vector<std::string> ids = {};
  std::vector<std::uint32_t> rows = {};
  Filter filter = {};
  Columns columns = {};
};

// The result is in the targets' order, then nearest first. Its first column is always `target`, an
// index into the arrays; the others but sep_arcsec are named match_id, match_ra and so on.
struct Crossmatch {
  View view;
  std::vector<double> lon_deg, lat_deg;
  Angle radius = {};
  std::vector<double> radii_deg = {};  // one a target, in place of `radius`
  bool find_all = false;               // else the nearest alone
  bool keep_unmatched = false;         // as rows of nulls
  Filter filter = {};
  Columns columns = {};
  std::uint64_t cursor = 0;  // the last page's next_cursor
};

// Where targets are. The result has a row for each: the `catalog` and `id` that it was found by;
// `ra` and `dec`; `lon` and `lat`, the same in the view's frame; `pmra` and `pmdec` in mas/yr, if
// it moves; and `problem`.
struct Resolve {
  // The catalogue, which may be empty, is that whose ids are targets. Stars are placed at the
  // epoch, or else at that catalogue's.
  View view;
  std::vector<std::string> targets;  // each two coordinates, an id or a name
  bool keep_unresolved = false;      // as rows with a `problem`, in place of a Failure
};

struct Stars {
  Table table;              // no columns for count_only
  std::uint64_t count = 0;  // the table's rows, or the number asked for by count_only
  std::uint64_t generation = 0;
  // Unless 0 there is another page: ask again with this cursor and this generation. A page may
  // be short, or empty, and not be the last.
  std::uint64_t next_cursor = 0;
  bool truncated = false;                // a limit left out stars, which no page will bring
  std::optional<JulianYear> epoch = {};  // of the positions, if known
  std::vector<std::string> notes = {};   // sentences for the user
};

}  // namespace starcat::protocol
