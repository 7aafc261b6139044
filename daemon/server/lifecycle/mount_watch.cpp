#include "daemon/server/lifecycle/mount_watch.hpp"

#include <fcntl.h>
#include <poll.h>

#include "store/catalog/mounts.hpp"

namespace starcat {

MountWatch::MountWatch()
    : table_(open(mount_table, O_RDONLY | O_CLOEXEC)), mounted_(mount_points()) {}

std::optional<std::filesystem::path> MountWatch::arrival(const Tablespaces& tablespaces) {
  pollfd table{table_.get(), POLLPRI, 0};
  if (poll(&table, 1, 0) <= 0) return {};
  const auto before = std::exchange(mounted_, mount_points());
  for (const std::filesystem::path& point : mounted_) {
    if (before.contains(point)) continue;
    for (const auto& [name, directory] : tablespaces) {
      if (lies_under(directory, point)) return point;
    }
  }
  return {};
}

}  // namespace starcat
