// A request in ASU, read but not yet matched with any table.
#pragma once

#include "clients/web/vizier/target.hpp"
#include "plugins/http/server.hpp"

namespace starcat::vizier {

// Of separated values.
struct Style {
  char separator = '\t';
  bool has_names = true, has_units = true;
};

struct Request {
  std::vector<std::string> sources;
  std::vector<std::string> columns;  // * stands for the principal ones, and ** for all
  std::vector<std::string> sort;     // a column's name, after any - for a descending order
  std::vector<http::Parameter> constraints;
  std::optional<Surroundings> surroundings;
  std::uint64_t max_rows = 50;
  Style style;
  std::vector<std::string> notes;
};

// From the URL, and from a form or the lines of a script. Throws bad_request, naming whatever is
// not supported.
Request read_request(const http::Request& request, std::uint64_t most_rows);

}  // namespace starcat::vizier
