#include "store/catalog/verify_and_move.hpp"

#include "store/catalog/catalog.hpp"
#include "store/catalog/change.hpp"
#include "store/catalog/parts/part_file.hpp"
#include "store/error.hpp"

namespace starcat {

std::uint64_t verify_catalog(const Tablespaces& tablespaces, const std::string& name,
                             const ByteProgress& progress) {
  const Catalog catalog(tablespaces, name, Residency::mapped);
  std::uint64_t done = 0, total = 0;
  for (const auto& [part, record] : catalog.manifest().parts) total += record.bytes;
  for (const Part part : all_parts) {
    catalog.file(part).read_through([&](std::string_view bytes) {
      done += bytes.size();
      if (progress) progress(done, total);
    });
  }
  return done;
}

bool move_part(const Tablespaces& tablespaces, const std::string& name, Part part,
               const std::string& tablespace, const ByteProgress& progress,
               const std::function<void()>& confirm) {
  read_manifest(tablespaces, name);  // to say "no such catalogue" before anything else
  Change change(tablespaces, name);
  const Manifest original = read_manifest(tablespaces, name);
  Manifest manifest = original;
  const PartRecord& before = original.parts.at(part);
  const std::filesystem::path from = part_path(tablespaces, name, manifest, part);
  const std::filesystem::path to = change.place(manifest, part, tablespace);
  const PartFile source(from, manifest, part);
  if (before.tablespace == tablespace) return false;
  if (!std::filesystem::equivalent(from.parent_path(), to.parent_path())) {
    NewFile copy(to);
    source.read_through([&](std::string_view bytes) {
      copy.append(bytes);
      if (progress) progress(copy.size(), before.bytes);
    });
    copy.commit();
  }
  change.publish(manifest);
  try {
    if (confirm) confirm();
  } catch (const std::exception&) {
    change.publish(original);
    throw;
  }
  return true;
}

}  // namespace starcat
