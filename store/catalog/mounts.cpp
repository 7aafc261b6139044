#include "store/catalog/mounts.hpp"

#include <mntent.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <map>
#include <memory>

#include "store/error.hpp"

namespace starcat {
namespace fs = std::filesystem;
namespace {

std::set<fs::path> mount_points_in(const char* table) {
  std::set<fs::path> points;
  const std::unique_ptr<FILE, int (*)(FILE*)> file(::setmntent(table, "re"), ::endmntent);
  mntent entry{};
  std::array<char, 8192> line{};
  while (file && ::getmntent_r(file.get(), &entry, line.data(), line.size()) != nullptr) {
    points.insert(entry.mnt_dir);
  }
  return points;
}

// Each with the file that names it.
std::map<fs::path, fs::path> expected_mount_points() {
  std::map<fs::path, fs::path> points;
  for (const fs::path& point : mount_points_in("/etc/fstab")) points[point] = "/etc/fstab";
  std::error_code ignored;
  for (const auto& unit : fs::directory_iterator("/etc/systemd/system", ignored)) {
    if (unit.path().extension() != ".mount") continue;
    std::ifstream text(unit.path());
    constexpr std::string_view key = "Where=";
    for (std::string line; std::getline(text, line);) {
      if (line.starts_with(key)) points[line.substr(key.size())] = unit.path();
    }
  }
  return points;
}

fs::path without_links(const fs::path& path) {
  std::error_code error;
  fs::path resolved = fs::weakly_canonical(path, error);
  return error ? path : resolved;
}

}  // namespace

std::set<fs::path> mount_points() { return mount_points_in(mount_table); }

bool lies_under(const fs::path& path, const fs::path& directory) {
  const fs::path way = path.lexically_normal().lexically_relative(directory.lexically_normal());
  return !way.empty() && *way.begin() != "..";
}

void check_mounted(const fs::path& directory) {
  const std::set<fs::path> mounted = mount_points();
  if (mounted.empty()) return;  // there is no /proc to ask
  const fs::path named = fs::absolute(directory), real = without_links(named);
  for (const auto& [point, source] : expected_mount_points()) {
    if (point == "/" || !(lies_under(named, point) || lies_under(real, point))) continue;
    if (mounted.contains(without_links(point).lexically_normal())) continue;
    fail(ErrorCode::system,
         "{} lies under {}, which is not mounted; mount it, or take it out of {}", named.string(),
         point.string(), source.string());
  }
}

}  // namespace starcat
