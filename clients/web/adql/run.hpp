// Runs a query over the daemon's catalogues and tables in memory.
#pragma once

#include <functional>
#include <map>

#include "clients/web/tables/published.hpp"
#include "protocol/message.hpp"
#include "store/work/deadline.hpp"

namespace starcat::adql {

struct Outcome {
  std::uint64_t rows = 0;
  bool is_cut = false;              // there are more
  std::optional<JulianYear> epoch;  // if the positions that it shows are all one catalogue's
  std::map<std::string, std::string> xtypes;  // by column
  std::vector<std::string> notes;
};

// Called at least once. It gives false if it can take no more, not even this page.
using PageTaker = std::function<bool(const Table& page, const Outcome& so_far)>;

// Throws bad_request for a faulty query, too_large, or whatever the responder or deadline does.
Outcome run(std::string_view query, const web::TableList& tables, protocol::Responder& responder,
            const Deadline& deadline, std::uint64_t max_rows, const PageTaker& take_page);

}  // namespace starcat::adql
