// Edits one file of a good catalogue, and then reads all of it. Mostly the checksums are made right
// again, or the fuzzer would never get past them. A refusal is fine; anything else is a finding.
#include <xxhash.h>

#include <sstream>

#include "store/catalog/parts/bytes.hpp"
#include "store/catalog/parts/part_file.hpp"
#include "store/catalog/verify_and_move.hpp"
#include "store/ingest/writer/catalog_writer.hpp"
#include "store/search/crossmatch.hpp"
#include "tests/unit/scratch.hpp"

namespace starcat::test {
namespace {

std::string contents_of(const std::filesystem::path& path) {
  return (std::ostringstream() << std::ifstream(path, std::ios::binary).rdbuf()).str();
}

Table small_sky() {
  Table table;
  for (const char* name : {"ra", "dec", "mag", "pmra", "pmdec", "size"})
    table.columns.emplace_back(ColumnInfo{name});
  for (const char* name : {"id", "note"})
    table.columns.emplace_back(ColumnInfo{name, ColumnType::text});
  for (const char* name : {"flag", "scan"})
    table.columns.emplace_back(ColumnInfo{name, ColumnType::int32});
  for (int star = 0; star < 70; ++star) {
    for (int i = 0; i < 6; ++i) table.columns[i].add_real(std::fmod(star * (i + 1) * 0.731, 20));
    for (int i = 6; i < 8; ++i) table.columns[i].add_text(fmt::format("s{}", star));
    for (int i = 8; i < 10; ++i)
      star % 5 == 0 ? table.columns[i].add_null() : table.columns[i].add_integer(star);
  }
  return table;
}

// Each three bytes say where to write, and what.
std::string edited(std::string bytes, std::string_view edits) {
  for (; edits.size() >= 3; edits.remove_prefix(3)) {
    bytes[load_at<std::uint16_t>(edits.data()) % bytes.size()] = edits[2];
  }
  return bytes;
}

class Subject {
 public:
  Subject() {
    const Table table = small_sky();
    CatalogWriter writer({tablespaces_, "sky", {}, false, 64},
                         {.columns = table.infos(),
                          .roles = {"id", "ra", "dec", "mag", "pmra", "pmdec"},
                          .epoch = JulianYear{2000},
                          .quality = {{{"flag", Comparison::less, "9"}}},
                          .estimates = {{"guess", "mag", "pmra", "pmdec", 0, 1, {1, 2}}}});
    writer.add(table);
    writer.publish();
    manifest_ = read_manifest(tablespaces_, "sky");
    const Catalog catalog(tablespaces_, "sky");
    for (const Part part : all_parts) contents_[part] = bytes_of_all(catalog.file(part).contents());
  }

  void try_edits(std::uint8_t choice, std::string_view edits) const {
    const Part part = all_parts[choice % 4];
    const bool in_manifest = (choice & 12) == 12, raw = (choice & 112) == 112;
    const auto path = in_manifest ? manifest_path(tablespaces_, "sky")
                                  : part_path(tablespaces_, "sky", manifest_, part);
    const std::string original = contents_of(path);
    if (raw) {
      scratch_.write(path.filename(), edited(original, edits));
    } else if (in_manifest) {
      const std::string body = edited(original.substr(original.find('\n') + 1), edits);
      scratch_.write(path.filename(), fmt::format("starcat-manifest {} {:016x}\n{}", format_version,
                                                  XXH3_64bits(body.data(), body.size()), body));
    } else {
      PartWriter writer(path, part, manifest_.generation);
      writer.append(edited(contents_.at(part), edits));
      writer.commit();
    }
    error_of([&] {
      read_all(Catalog(tablespaces_, "sky", choice > 127 ? Residency::ram : Residency::mapped));
    });
    error_of([&] { verify_catalog(tablespaces_, "sky"); });
    scratch_.write(path.filename(), original);
  }

 private:
  static void read_all(const Catalog& catalog) {
    const std::vector<Row> rows = rows_of(search(catalog, {Region(Cone{})}));
    for (const ColumnInfo& info : catalog.schema().columns)
      catalog.read(catalog.column(info.name), rows);
    const Angle wide = Angle::degrees(9);
    const std::array<Shape, 3> shapes{Cone{{9, 9}, wide}, Box{{9, 9}, wide, wide},
                                      Rect{1, 15, 2, 12}};
    for (const Shape& shape : shapes) {
      for (const Order order : {Order::separation, Order::magnitude}) {
        search(catalog, {Region(shape), {.faintest = 18}, JulianYear{2100}}, order, 1);
      }
    }
    const std::vector places{0.731, 7.0};
    crossmatch(catalog, {places, places, wide, {}, true, {.faintest = 30, .band = "guess"}});
    catalog.find_id("s7");
  }

  Scratch scratch_;
  Tablespaces tablespaces_{{default_tablespace, scratch_.path()}};
  Manifest manifest_;
  std::map<Part, std::string> contents_;
};

}  // namespace
}  // namespace starcat::test

extern "C" int LLVMFuzzerInitialize(int* /*count*/, char*** /*arguments*/) {
  // Every input is synced to its file, which is quick only in memory.
  if (std::filesystem::is_directory("/dev/shm")) setenv("TMPDIR", "/dev/shm", 0);
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const starcat::test::Subject subject;
  if (size > 0) subject.try_edits(data[0], {reinterpret_cast<const char*>(data + 1), size - 1});
  return 0;
}
