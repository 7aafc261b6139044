#include "store/catalog/change.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>

#include "store/error.hpp"

namespace starcat {
namespace fs = std::filesystem;
namespace {

// The holder removes the lock file as it leaves, so a lock counts only if its file is still there.
File lock_name(const Tablespaces& tablespaces, const std::string& name) {
  const fs::path path = manifest_path(tablespaces, name).replace_extension("lock");
  for (;;) {
    File file(::open(path.c_str(), O_CREAT | O_RDWR | O_CLOEXEC | O_NOFOLLOW, 0666), path);
    if (file.descriptor() < 0) fail_system("write in", path.parent_path());
    if (::flock(file.descriptor(), LOCK_EX | LOCK_NB) != 0) {
      if (errno != EWOULDBLOCK) fail_system("lock", path);
      fail(ErrorCode::conflict,
           "catalogue {} is being changed by another import, move or drop; wait for that to end",
           name);
    }
    struct stat held {
    }, named{};
    if (::fstat(file.descriptor(), &held) != 0) fail_system("lock", path);
    if (::stat(path.c_str(), &named) == 0 && held.st_ino == named.st_ino) return file;
  }
}

// NAME.GENERATION.PART or NAME.manifest, perhaps still aside. The manifest itself is not one.
bool is_file_of(std::string_view file, const std::string& name) {
  if (file == name + ".manifest.new") return true;
  if (file.ends_with(".new")) file.remove_suffix(4);
  if (!file.starts_with(name + ".")) return false;
  file.remove_prefix(name.size() + 1);
  if (file.find_first_not_of("0123456789abcdef") != 16 || file[16] != '.') return false;
  return std::any_of(all_parts.begin(), all_parts.end(),
                     [&](Part part) { return file.substr(17) == part_name(part); });
}

std::set<fs::path> paths_of_parts(const Tablespaces& tablespaces, const std::string& name,
                                  const Manifest& manifest) {
  std::set<fs::path> paths;
  for (const Part part : all_parts) paths.insert(part_path(tablespaces, name, manifest, part));
  return paths;
}

}  // namespace

Change::Change(Tablespaces tablespaces, std::string name)
    : tablespaces_(std::move(tablespaces)),
      name_(std::move(name)),
      lock_(lock_name(tablespaces_, name_)),
      existed_(catalog_exists()) {
  try {
    // What a copy's manifest names outside this store's tablespaces belongs to the original.
    const Manifest manifest = read_manifest(tablespaces_, name_);
    if (!is_copy(tablespaces_, manifest))
      own_parts_ = paths_of_parts(tablespaces_, name_, manifest);
  } catch (const Error&) {
    return;  // a new catalogue, or a damaged one that is to be replaced or dropped
  }
  sweep();
}

Change::~Change() {
  sweep();
  ::unlink(lock_.path().c_str());
}

bool Change::catalog_exists() const {
  std::error_code ignored;
  return fs::exists(manifest_path(tablespaces_, name_), ignored);
}

fs::path Change::place(Manifest& manifest, Part part, const std::string& tablespace) {
  const fs::path directory = fs::absolute(tablespace_directory(tablespaces_, tablespace));
  // Only the last level is made: where more is missing, a disk is probably not mounted.
  if (::mkdir(directory.c_str(), 0755) != 0 && errno != EEXIST) {
    fail_system(fmt::format("make tablespace '{}' at", tablespace), directory);
  }
  manifest.parts[part].tablespace = tablespace;
  manifest.parts[part].directory = directory;
  return *own_parts_.insert(part_path(tablespaces_, name_, manifest, part)).first;
}

void Change::publish(const Manifest& manifest) {
  NewFile file(manifest_path(tablespaces_, name_));
  file.append(encode_manifest(manifest));
  file.commit();
}

void Change::unpublish() {
  const fs::path path = manifest_path(tablespaces_, name_);
  if (::unlink(path.c_str()) != 0) fail_system("remove", path);
}

// The files of this name in the tablespaces, as a killed change leaves them. If there was no
// manifest, they may instead be a whole catalogue whose manifest is mislaid or on an unmounted
// disk: then none is touched before a new generation is published, and only those beside its
// manifest after.
std::set<fs::path> Change::strays() const {
  std::set<fs::path> found;
  std::error_code ignored;
  for (const auto& [tablespace, directory] : tablespaces_) {
    if (!existed_ && !(tablespace == default_tablespace && catalog_exists())) continue;
    for (const fs::directory_entry& entry : fs::directory_iterator(directory, ignored)) {
      if (is_file_of(entry.path().filename().string(), name_)) found.insert(entry.path());
    }
  }
  return found;
}

// Tidying never fails a change. While the manifest cannot be read, nothing is known to be litter.
void Change::sweep() const try {
  std::set<fs::path> kept, found = strays();
  if (catalog_exists())
    kept = paths_of_parts(tablespaces_, name_, read_manifest(tablespaces_, name_));
  found.insert(own_parts_.begin(), own_parts_.end());
  std::error_code ignored;
  for (const fs::path& path : found) {
    // A published part that is absent from its place may be this very file, moved by hand.
    const auto may_be = [&](const fs::path& part) {
      return part.filename() == path.filename() &&
             (!fs::exists(part) || fs::equivalent(part.parent_path(), path.parent_path()));
    };
    if (std::none_of(kept.begin(), kept.end(), may_be)) fs::remove(path, ignored);
  }
} catch (const std::exception&) {
  return;
}

void drop_catalog(const Tablespaces& tablespaces, const std::string& name) {
  const std::filesystem::path manifest = manifest_path(tablespaces, name);
  if (!File::open(manifest)) read_manifest(tablespaces, name);  // throws not_found
  Change(tablespaces, name).unpublish();
}

}  // namespace starcat
