// Which disks are mounted, and which ought to be.
#pragma once

#include <filesystem>
#include <set>

namespace starcat {

// It polls as POLLPRI after each change.
inline constexpr const char* mount_table = "/proc/self/mounts";

// Where something is mounted now.
std::set<std::filesystem::path> mount_points();

// Whether `path` is `directory` or lies under it, going by their names alone.
bool lies_under(const std::filesystem::path& path, const std::filesystem::path& directory);

// Throws `system` if `directory` lies under a place where /etc/fstab or a mount unit puts a disk,
// and none is there: what is written would fill the wrong disk, and vanish under the right one.
void check_mounted(const std::filesystem::path& directory);

}  // namespace starcat
