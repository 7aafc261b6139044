// Billions of rows, in files that are nearly all holes.
#include <doctest/doctest.h>
#include <xxhash.h>

#include <fstream>

#include "daemon/service/service.hpp"
#include "protocol/paging.hpp"
#include "store/catalog/parts/bytes.hpp"
#include "store/catalog/parts/part_file.hpp"
#include "store/catalog/parts/wide_columns.hpp"
#include "tests/unit/catalog/test_sky.hpp"

namespace starcat::test {
namespace {
using namespace protocol;

// Writes a part, as docs/file-format.md has it, whose contents are a hole and then `tail`. Only the
// blocks at its two ends have checksums, so a read of any other is caught.
std::uint64_t write_hollow(const std::filesystem::path& path, const PartFile& model, Part part,
                           std::uint64_t generation, std::uint64_t hole, const std::string& tail) {
  const std::uint64_t tail_at = part_header_bytes + hole, covered = tail_at + tail.size();
  const std::uint64_t blocks = (covered + part_block_bytes - 1) / part_block_bytes;
  std::fstream file(path, std::ios::in | std::ios::out | std::ios::trunc | std::ios::binary);
  const auto put = [&](std::uint64_t at, std::string_view bytes) {
    file.seekp(static_cast<std::streamoff>(at)).write(bytes.data(), std::ssize(bytes));
  };
  put(0, bytes_of_all(std::span(model.contents().data() - part_header_bytes, part_header_bytes)));
  put(tail_at, tail);
  const std::uint64_t seed = generation ^ (static_cast<std::uint64_t>(part) << 56);
  for (std::uint64_t block = 0; block < blocks;
       block = std::max(block + 1, tail_at / part_block_bytes)) {
    std::string bytes(std::min(part_block_bytes, covered - block * part_block_bytes), '\0');
    file.seekg(static_cast<std::streamoff>(block * part_block_bytes))
        .read(bytes.data(), std::ssize(bytes));
    put(covered + 8 * block, bytes_of_value(XXH3_64bits(bytes.data(), bytes.size()) ^
                                            XXH3_64bits_withSeed(&seed, sizeof seed, block)));
  }
  return covered + 8 * blocks;
}

// Adds to the 64-bit words from `first` on.
void add_to_words(std::string& bytes, std::size_t first, std::uint64_t more) {
  for (std::size_t at = first; at < bytes.size(); at += 8) {
    store_at(&bytes[at], load_at<std::uint64_t>(&bytes[at]) + more);
  }
}

// The same stars, behind so many partitions of stars at the south pole that are never read.
void copy_behind(const Catalog& small, std::uint32_t partitions, const Tablespaces& into) {
  Manifest manifest = small.manifest();
  const std::uint64_t hidden = std::uint64_t{partitions} * manifest.partition_rows;
  for (const Part part : all_parts) {
    std::string tail(bytes_of_all(small.file(part).contents()));
    std::uint64_t hole = 0;
    if (part == Part::core) hole = hidden * (tail.size() / small.rows());
    if (part == Part::ids) add_to_words(tail, 0, hidden);
    if (part == Part::columns) {
      const std::size_t offsets_at = tail.size() - 8 * ((small.rows() - 1) / group_rows + 1);
      tail.insert(offsets_at, 8 * (hidden / group_rows), '\0');
    }
    if (part == Part::index) {
      hole = partitions * PartitionShape(manifest.partition_rows).bytes;
      const std::vector<ZRange> poles(partitions, {-2'000'000'000, -2'000'000'000});
      tail.insert(tail.size() - sizeof(IndexSummary) - sizeof(ZRange), bytes_of_all(poles));
    }
    manifest.parts.at(part).bytes =
        write_hollow(part_path(into, "sky", manifest, part), small.file(part), part,
                     manifest.generation, hole, tail);
  }
  manifest.rows += hidden;
  manifest.home = into.at(default_tablespace);
  for (auto& [part, record] : manifest.parts) record.directory = manifest.home;
  std::ofstream(manifest_path(into, "sky")) << encode_manifest(manifest);
}

std::vector<std::string> column_text(const Stars& stars, const char* name, std::int64_t add = 0) {
  const Column& column = stars.table.at(name);
  std::vector<std::string> values;
  for (std::size_t row = 0; row < column.size(); ++row) {
    values.push_back(add == 0 ? column.to_string(row) : std::to_string(column.integer(row) + add));
  }
  return values;
}

TEST_CASE("rows past 2^31, and up to the limit, are found and returned") {
  std::vector<Star> stars = awkward_sky(4000, 3);
  std::erase_if(stars, [](const Star& star) { return star.position.lat_deg < -20; });
  const TestStore store(stars, max_partition_rows);
  LocalResponder small({store.tablespaces});
  for (const std::uint32_t partitions : {1024U, 1907U}) {
    const Scratch scratch;
    const Tablespaces tablespaces{{default_tablespace, scratch.path()}};
    copy_behind(store.open(), partitions, tablespaces);
    LocalResponder huge({.tablespaces = tablespaces, .limits = {.reply_rows = 300}});
    const auto hidden = std::int64_t{partitions} * max_partition_rows;
    REQUIRE(hidden >= std::int64_t{1} << 31);

    const Columns wanted{{"_row", "flag"}};
    const auto check_same = [&](const auto& request, const std::string& prefix = "") {
      const Stars expected = ask_all(small, request), found = ask_all(huge, request);
      REQUIRE(expected.count > 0);
      for (const std::string& name : {prefix + "id", prefix + "ra", prefix + "flag"}) {
        CHECK(column_text(found, name.c_str()) == column_text(expected, name.c_str()));
      }
      const std::string row = prefix + "_row";
      CHECK(column_text(found, row.c_str()) == column_text(expected, row.c_str(), hidden));
    };
    const Filter filter{.conditions = {{"flag", Comparison::less, "3"}}};
    for (const Order order : {Order::none, Order::separation, Order::magnitude}) {
      check_same(Search{{"sky"}, Cone{{0, 90}, Angle::degrees(70)}, filter, wanted, order});
    }
    check_same(Get{.view = {"sky"}, .ids = {"17", "3"}, .columns = wanted});
    const std::vector<double> ra{0, 100, 200}, dec{30, 50, 89};
    check_same(Crossmatch{.view = {"sky"},
                          .lon_deg = ra,
                          .lat_deg = dec,
                          .radius = Angle::degrees(10),
                          .columns = wanted},
               "match_");
    CHECK(huge.ask<Stars>(Get{.view = {"sky"}, .rows = {static_cast<Row>(hidden + 5)}})
              .table.at("id")
              .integer(0) ==
          small.ask<Stars>(Get{.view = {"sky"}, .rows = {5}}).table.at("id").integer(0));
  }
}

}  // namespace
}  // namespace starcat::test
