// The workers of a parallel statement each find a catalogue for themselves, and a function gives
// them no channel to their leader. So they compare generations in shared memory. Server side.
#pragma once

#include <cstdint>

#include "clients/postgres/server.hpp"

namespace starcat::postgres {

// The generation that was first given for this table in this statement, by any of its processes.
std::uint64_t agreed_generation(Oid table, std::uint64_t generation);

// As if another statement had begun. It raises no error.
void forget_generations();

}  // namespace starcat::postgres
