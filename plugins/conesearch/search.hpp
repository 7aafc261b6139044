// IVOA Simple Cone Search 1.03: the parameters of a query in, a VOTable out.
#pragma once

#include <map>

#include "protocol/message.hpp"

namespace starcat::conesearch {

using Parameters = std::multimap<std::string, std::string>;

// At most `max_rows` stars, the nearest first. Any fault becomes the standard's error document.
std::string search(protocol::Responder& daemon, const std::string& catalog,
                   const Parameters& parameters, std::uint64_t max_rows);

}  // namespace starcat::conesearch
