#include "store/catalog/change.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>

#include "store/catalog/mounts.hpp"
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

// While a drop clears the parts away, the manifest has this name.
fs::path dropped_path(const Tablespaces& tablespaces, const std::string& name) {
  return manifest_path(tablespaces, name).replace_extension("dropped");
}

bool is_there(const fs::path& path) {
  std::error_code ignored;
  return fs::exists(path, ignored);
}

// A disk that is mounted by hand is in no table, but the catalogues that lie on it tell of it.
void check_holds_no_part(const Tablespaces& tablespaces, const std::string& tablespace,
                         const fs::path& absent) {
  if (tablespace == default_tablespace) return;
  for (const std::string& name : catalog_names(tablespaces)) {
    Manifest manifest;
    try {
      manifest = read_manifest(tablespaces, name);
    } catch (const Error&) {
      continue;
    }
    for (const auto& [part, record] : manifest.parts) {
      if (record.tablespace != tablespace || record.directory != absent) continue;
      fail(ErrorCode::system,
           "tablespace '{}' holds a part of {}, but {} is not there; mount its disk, or if that "
           "is a new one, make the directory",
           tablespace, name, absent.string());
    }
  }
}

}  // namespace

bool make_tablespace(const Tablespaces& tablespaces, const std::string& tablespace) {
  const fs::path directory = fs::absolute(tablespace_directory(tablespaces, tablespace));
  check_mounted(directory);
  if (is_there(directory)) return false;
  check_holds_no_part(tablespaces, tablespace, directory);
  // Only the last level is made: where more is missing, a disk is probably not mounted.
  if (::mkdir(directory.c_str(), 0755) != 0) {
    if (errno == EEXIST) return false;
    fail_system(fmt::format("make tablespace '{}' at", tablespace), directory);
  }
  std::error_code ignored;  // some file systems have no modes
  fs::permissions(directory, fs::perms{0755}, fs::perm_options::add, ignored);
  sync_directory(directory);
  sync_directory(directory / "..");
  return true;
}

bool make_store(const fs::path& directory) {
  check_mounted(directory);
  bool made = false;
  fs::path level;
  for (const fs::path& name : fs::absolute(directory)) {
    if (is_there(level /= name)) continue;
    made = ::mkdir(level.c_str(), 0777) == 0;
    if (!made && errno != EEXIST) fail_system("make", directory);
    sync_directory(level.parent_path());
  }
  return made;
}

Change::Change(Tablespaces tablespaces, std::string name)
    : tablespaces_(std::move(tablespaces)),
      name_(std::move(name)),
      lock_(lock_name(tablespaces_, name_)),
      existed_(catalog_exists() || is_there(dropped_path(tablespaces_, name_))) {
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
  try {
    sync_directory(lock_.path().parent_path());
  } catch (const Error&) {  // a lock file that comes back does no harm
  }
}

bool Change::catalog_exists() const { return is_there(manifest_path(tablespaces_, name_)); }

fs::path Change::place(Manifest& manifest, Part part, const std::string& tablespace) {
  make_tablespace(tablespaces_, tablespace);
  manifest.parts[part].tablespace = tablespace;
  manifest.parts[part].directory = fs::absolute(tablespaces_.at(tablespace));
  return *own_parts_.insert(part_path(tablespaces_, name_, manifest, part)).first;
}

void Change::publish(const Manifest& manifest) {
  NewFile file(manifest_path(tablespaces_, name_));
  file.append(encode_manifest(manifest));
  file.commit();
}

void Change::unpublish() {
  const fs::path path = manifest_path(tablespaces_, name_);
  if (::rename(path.c_str(), dropped_path(tablespaces_, name_).c_str()) != 0 && errno != ENOENT) {
    fail_system("remove", path);
  }
  sync_directory(path.parent_path());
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
  // A change that was killed may not have synced the manifest that makes these litter.
  const fs::path home = lock_.path().parent_path();
  sync_directory(home);
  std::set<fs::path> emptied;
  std::error_code ignored;
  for (const fs::path& path : found) {
    // A published part that is absent from its place may be this very file, moved by hand.
    const auto may_be = [&](const fs::path& part) {
      return part.filename() == path.filename() &&
             (!fs::exists(part) || fs::equivalent(part.parent_path(), path.parent_path()));
    };
    if (std::none_of(kept.begin(), kept.end(), may_be) && fs::remove(path, ignored)) {
      emptied.insert(path.parent_path());
    }
  }
  for (const fs::path& directory : emptied) sync_directory(directory);
  if (fs::remove(dropped_path(tablespaces_, name_), ignored)) sync_directory(home);
} catch (const std::exception&) {
  return;
}

void drop_catalog(const Tablespaces& tablespaces, const std::string& name) {
  const std::filesystem::path manifest = manifest_path(tablespaces, name);
  if (!File::open(manifest) && !is_there(dropped_path(tablespaces, name))) {
    read_manifest(tablespaces, name);  // throws not_found
  }
  Change(tablespaces, name).unpublish();
}

}  // namespace starcat
