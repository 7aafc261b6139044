// IVOA Simple Cone Search 1.03: a URL's query in, a VOTable out.
#pragma once

#include "protocol/message.hpp"

namespace starcat::conesearch {

// At most `max_rows` stars, the nearest first. Any fault becomes the standard's error document.
std::string search(protocol::Responder& daemon, const std::string& catalog, std::string_view query,
                   std::uint64_t max_rows);

}  // namespace starcat::conesearch
