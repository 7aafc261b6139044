// The reference catalogue that SCAMP reads with ASTREF_CATALOG FILE.
#pragma once

#include "protocol/search.hpp"
#include "protocol/status.hpp"

namespace starcat::image {

inline constexpr const char* ldac_table_name = "LDAC_OBJECTS";

// Finds a catalogue's errors, motions and dates under the names that the archives give them.
class LdacColumns {
 public:
  // MAG is `band`, or `mag` if that is empty.
  LdacColumns(const protocol::CatalogStatus& catalog, const std::string& band);

  // What a search must add to its usual columns.
  const std::vector<std::string>& needed() const { return needed_; }
  // Replaces a page's table. A star on several chips keeps one row. A note, once, names each kind
  // of value for which a stand-in was written.
  void convert(protocol::Stars& page);

 private:
  // A column, or none, and what its values are multiplied by.
  struct Source {
    double at(const Table& stars, std::size_t row) const;
    std::string name = {};
    double scale = 1;
  };

  Source find(std::string_view names, double scale = 1);
  Source find_angle(std::string_view names, Angle usual_unit);
  double or_stand_in(double value, double stand_in, const std::string& note,
                     std::vector<std::string>& notes);

  protocol::CatalogStatus catalog_;
  std::vector<std::string> needed_, said_;
  std::vector<std::array<Source, 2>> position_errors_;  // degrees; the first pair that a star has
  Source magnitude_, magnitude_error_, signal_to_noise_, julian_date_;
  std::array<Source, 2> motion_, motion_error_;  // mas/yr
};

}  // namespace starcat::image
