// The two jobs that read a catalogue's files from end to end. Both are safe while a daemon serves:
// a move is atomic, and what is open stays readable until it is closed.
#pragma once

#include <functional>
#include <vector>

#include "store/catalog/placement.hpp"

namespace starcat {

// Told the bytes done so far, and in all. It may throw to give up.
using ByteProgress = std::function<void(std::uint64_t done, std::uint64_t total)>;

// Checks every block of every part, and returns the bytes checked. Throws `damaged`.
std::uint64_t verify_catalog(const Tablespaces& tablespaces, const std::string& name,
                             const ByteProgress& progress = {});

// Copies a part to another tablespace, checking it on the way, and then removes the original.
// False if it was there already. `confirm` is called once the copy is published, and may throw to
// undo the move.
bool move_part(const Tablespaces& tablespaces, const std::string& name, Part part,
               const std::string& tablespace, const ByteProgress& progress = {},
               const std::function<void()>& confirm = {});

}  // namespace starcat
