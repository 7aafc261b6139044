// Each kind of damage is named, and none gives a wrong star.
#include <doctest/doctest.h>

#include "store/catalog/change.hpp"
#include "store/catalog/parts/part_file.hpp"
#include "store/catalog/verify_and_move.hpp"
#include "store/search/search.hpp"
#include "tests/unit/catalog/test_sky.hpp"

namespace starcat::test {
namespace {
namespace fs = std::filesystem;

void flip(const fs::path& path, std::uint64_t offset) {
  std::fstream file(path, std::ios::in | std::ios::out | std::ios::binary);
  const int byte = file.seekg(static_cast<std::streamoff>(offset)).get();
  file.seekp(static_cast<std::streamoff>(offset)).put(static_cast<char>(byte ^ 0x10));
}

// Touches every block of every part.
std::vector<std::int64_t> read_everything(const Catalog& catalog) {
  const std::vector<Row> rows = rows_of(search(catalog, {Region(Cone{}), {.faintest = 20}}));
  std::vector<std::int64_t> seen = ids_of(catalog, rows);
  const Column flags = catalog.read(catalog.column("flag"), rows);
  seen.insert(seen.end(), flags.integers().begin(), flags.integers().end());
  for (int id = 0; id < 5000; id += 50) {
    for (const Row row : catalog.find_id(std::to_string(id))) seen.push_back(row);
  }
  catalog.confirm_intact();
  return seen;
}

struct Damaged : TestStore {
  Damaged() : TestStore(awkward_sky(5000, 1), 1024) {}
  fs::path path(Part part) const { return part_path(tablespaces, "sky", manifest, part); }
  std::string opening() const {
    return error_of([&] { open(); });
  }
  Manifest manifest = read_manifest(tablespaces, "sky");
};

TEST_CASE_FIXTURE(Damaged, "a flipped byte anywhere fails verify, and never changes an answer") {
  const std::vector<std::int64_t> right = read_everything(open());
  Dice dice(2);
  for (const Part part : all_parts) {
    const std::uint64_t size = fs::file_size(path(part));
    for (const std::uint64_t offset : std::array<std::uint64_t, 7>{
             0, 9, 40, size - 1, size / 2, dice.below(size), dice.below(size)}) {
      INFO(part_name(part), " at ", offset);
      flip(path(part), offset);
      CHECK(mentions(error_of([&] { verify_catalog(tablespaces, "sky"); }), path(part).string()));
      const std::string error =
          error_of([&] { CHECK(read_everything(open(Residency::mapped)) == right); });
      CHECK((error.empty() || mentions(error, "corrupt")));
      if (part == Part::index) CHECK(mentions(opening(), "corrupt"));
      flip(path(part), offset);
    }
  }
  CHECK(verify_catalog(tablespaces, "sky") > 5000 * 40);
}

TEST_CASE_FIXTURE(Damaged, "a missing, cut or foreign part is found on opening") {
  const Damaged other;
  for (const Part part : all_parts) {
    const fs::path aside = scratch.path() / "aside";
    fs::rename(path(part), aside);
    CHECK(mentions(opening(), path(part).string() + " is missing"));
    fs::copy_file(other.path(part), path(part));
    CHECK(mentions(opening(), "another part, generation or version"));
    fs::resize_file(path(part), fs::file_size(aside) - 1);
    CHECK(mentions(opening(), "truncated"));
    fs::rename(aside, path(part));
  }
  CHECK(opening().empty());
}

TEST_CASE_FIXTURE(Damaged, "a file cut while it is mapped is an error, not a crash") {
  const Catalog catalog = open(Residency::mapped);
  read_everything(catalog);
  Part part = Part::core;
  SUBCASE("core") {}
  SUBCASE("index") { part = Part::index; }
  SUBCASE("columns") { part = Part::columns; }
  fs::resize_file(path(part), 0);
  try {
    read_everything(catalog);
    FAIL("the damage went unseen");
  } catch (const Error& error) {
    CHECK(error.code() == ErrorCode::damaged);
  }
}

TEST_CASE_FIXTURE(Damaged, "a damaged manifest is named, and its catalogue can still be dropped") {
  const fs::path file = manifest_path(tablespaces, "sky");
  flip(file, fs::file_size(file) / 2);
  CHECK(mentions(opening(), "fails its checksum"));
  scratch.write("sky.manifest", "starcat-manifest 2 0\n{}");
  CHECK(mentions(opening(), "later starcat"));
  drop_catalog(tablespaces, "sky");
  CHECK(fs::is_empty(scratch.path()));
}

TEST_CASE_FIXTURE(Damaged, "a corrupt part is not moved") {
  const Scratch ssd;
  tablespaces["ssd"] = ssd.path();
  flip(path(Part::core), 3 * part_block_bytes);
  CHECK(mentions(error_of([&] { move_part(tablespaces, "sky", Part::core, "ssd"); }), "corrupt"));
  CHECK(fs::is_empty(ssd.path()));
  CHECK(fs::exists(path(Part::core)));
}

}  // namespace
}  // namespace starcat::test
