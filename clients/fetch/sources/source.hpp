// The catalogues that can be fetched, as sources.yaml describes them.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <vector>

#include "store/catalog/coverage.hpp"
#include "store/sky/epoch.hpp"

namespace starcat::fetch {

inline constexpr const char* system_sources_file = "/etc/starcat/sources.yaml";

// What the names of some files tell of their stars.
enum class Layout : std::uint8_t {
  any,
  zones,      // equal bands of declination, from the south
  ordered,    // bands of declination of any width, from the south
  healpix8,   // each name ends with a range of nested pixels of level 8
  companion,  // no table, but a reader looks for it beside the others
};

struct FileGroup {
  // With {00..19} or {aaa..ace} spelt out. In a source that has `checksums`, shell patterns.
  std::vector<std::string> names;
  Layout layout = Layout::any;
  double south_deg = -90, north_deg = 90;  // of them all
  std::string checksum = {};
};

// A table whose ids hold a HEALPix pixel as Gaia's do.
struct TapTable {
  std::vector<std::string> names;  // the first that the service has is used
  std::string id, dec, mag;        // its columns
  int level = 0;                   // of the first slices
  std::uint64_t most_rows = 0;     // to ask for at once
};

struct Source {
  std::string name, title, catalog, url, credit, terms;
  std::optional<TapTable> tap;  // or else files
  std::vector<FileGroup> files;
  std::string checksums;  // the file that lists them

  std::string preset;
  std::optional<JulianYear> epoch;   // unless the rows state theirs
  std::vector<std::string> columns;  // all that is kept of each download; empty for all of it
  std::optional<double> faintest;    // unless the user gives a range

  std::optional<std::uint64_t> rows;  // which a whole download must have
  // For forecasts alone.
  double about_rows = 0, row_bytes = 0, stored_row_bytes = 0;
  std::map<double, double> rows_to_mag;
};

// The built-in ones, amended key by key, and added to, by each of these files in turn. Throws
// bad_input, naming the file and the line.
std::vector<Source> load_sources(const std::vector<std::filesystem::path>& amendments);

// Throws bad_request.
const Source& find_source(const std::vector<Source>& sources, std::string_view name);

}  // namespace starcat::fetch
