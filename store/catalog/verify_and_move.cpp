#include "store/catalog/verify_and_move.hpp"

#include "store/catalog/catalog.hpp"
#include "store/catalog/change.hpp"
#include "store/catalog/parts/bytes.hpp"
#include "store/catalog/parts/part_file.hpp"
#include "store/error.hpp"

namespace starcat {
namespace {

// Checks a whole part, handing each stretch of the file to `use` once it has passed.
void read_through(const PartFile& file, const std::function<void(std::string_view)>& use) {
  constexpr std::size_t stretch = 4 << 20;
  const std::string_view whole = bytes_of_all(file.whole_file());
  const std::size_t covered = part_header_bytes + file.contents().size();
  file.expect_sequential_reads();
  for (std::size_t at = 0; at < whole.size(); at += stretch) {
    if (at < covered) file.check(&file.whole_file()[at], std::min(stretch, covered - at));
    use(whole.substr(at, stretch));
  }
  file.confirm_intact();
}

}  // namespace

std::uint64_t verify_catalog(const Tablespaces& tablespaces, const std::string& name,
                             const ByteProgress& progress) {
  const Catalog catalog(tablespaces, name, Residency::mapped);
  std::uint64_t done = 0, total = 0;
  for (const auto& [part, record] : catalog.manifest().parts) total += record.bytes;
  for (const Part part : all_parts) {
    read_through(catalog.file(part), [&](std::string_view bytes) {
      done += bytes.size();
      if (progress) progress(done, total);
    });
  }
  return done;
}

bool move_part(const Tablespaces& tablespaces, const std::string& name, Part part,
               const std::string& tablespace, const ByteProgress& progress) {
  read_manifest(tablespaces, name);  // to say "no such catalogue" before anything else
  Change change(tablespaces, name);
  Manifest manifest = read_manifest(tablespaces, name);
  const PartRecord before = manifest.parts.at(part);
  const std::filesystem::path from = part_path(tablespaces, name, manifest, part);
  const std::filesystem::path to = change.place(manifest, part, tablespace);
  const PartFile source(from, manifest, part);
  if (before.tablespace == tablespace) return false;
  if (!std::filesystem::equivalent(from.parent_path(), to.parent_path())) {
    NewFile copy(to);
    read_through(source, [&](std::string_view bytes) {
      copy.append(bytes);
      if (progress) progress(copy.size(), before.bytes);
    });
    copy.commit();
  }
  change.publish(manifest);
  return true;
}

}  // namespace starcat
