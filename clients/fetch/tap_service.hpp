// Synchronous queries of a service of the IVOA's Table Access Protocol.
#pragma once

#include "clients/fetch/crew.hpp"

namespace starcat::fetch {

// Leaves a whole VOTable in `file`, and returns whether the service says that it has cut the rows
// short. Throws bad_request, in the service's words, if it refuses the query, and a Setback of
// silence if it says that the query took too long.
bool ask_tap(const std::string& url, const std::string& query, std::uint64_t most_rows,
             const std::filesystem::path& file, const Attempt& attempt);

}  // namespace starcat::fetch
