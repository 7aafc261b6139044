#pragma once

#include <optional>
#include <set>

#include "daemon/server/sockets/descriptor.hpp"
#include "store/catalog/placement.hpp"

namespace starcat {

// Notices a disk that comes late, so that the start need not wait for one. It touches no disk, and
// so cannot hang on a dead one. For one thread at a time.
class MountWatch {
 public:
  MountWatch();

  // Where, since the last call, a disk has been mounted that holds one of these.
  std::optional<std::filesystem::path> arrival(const Tablespaces& tablespaces);

 private:
  Descriptor table_;
  std::set<std::filesystem::path> mounted_;
};

}  // namespace starcat
