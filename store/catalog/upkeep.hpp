// Looking after the catalogues in a store. Each change is atomic, and safe while a daemon serves:
// what is open stays readable until it is closed.
#pragma once

#include <functional>
#include <vector>

#include "store/catalog/placement.hpp"

namespace starcat {

// Told the bytes done so far, and in all. It may throw to give up.
using ByteProgress = std::function<void(std::uint64_t done, std::uint64_t total)>;

// Sorted. Throws not_found if the default tablespace is not there.
std::vector<std::string> catalog_names(const Tablespaces& tablespaces);

// Checks every block of every part, and returns the bytes checked. Throws `damaged`.
std::uint64_t verify_catalog(const Tablespaces& tablespaces, const std::string& name,
                             const ByteProgress& progress = {});

// Copies a part to another tablespace, checking it on the way, and then removes the original.
// False if it was there already.
bool move_part(const Tablespaces& tablespaces, const std::string& name, Part part,
               const std::string& tablespace, const ByteProgress& progress = {});

// Removes a catalogue, even a damaged one.
void drop_catalog(const Tablespaces& tablespaces, const std::string& name);

}  // namespace starcat
