// What goes into a catalogue comes out again.
#include <doctest/doctest.h>

#include <algorithm>
#include <bit>
#include <numeric>

#include "store/catalog/change.hpp"
#include "store/catalog/parts/part_file.hpp"
#include "store/catalog/verify_and_move.hpp"
#include "tests/unit/catalog/test_sky.hpp"

namespace starcat::test {
namespace {

std::vector<Row> all_rows(const Catalog& catalog) {
  std::vector<Row> rows(catalog.rows());
  std::iota(rows.begin(), rows.end(), 0);
  return rows;
}

std::size_t files_in(const std::filesystem::path& directory) {
  const std::filesystem::directory_iterator entries(directory);
  return static_cast<std::size_t>(std::distance(begin(entries), end(entries)));
}

Column awkward_column(Dice& dice, const std::string& name, ColumnType type, int variety,
                      std::size_t rows) {
  const std::array<std::int64_t, 6> integers{0, -1, 127, -128, INT64_MAX, INT64_MIN};
  const std::array reals{0.0, 15.963, -0.0, 1e-300, HUGE_VAL, 0.1 + 0.2};
  Column column(ColumnInfo{name, type});
  while (column.size() < rows) {
    const std::size_t pick = dice.below(2 + 2 * static_cast<std::size_t>(variety));
    if (dice.one_in(7)) {
      column.add_null();
    } else if (type == ColumnType::boolean) {
      column.add_integer(static_cast<std::int64_t>(pick % 2));
    } else if (is_integer(type)) {
      column.add_integer(integers[pick]);
    } else if (is_real(type)) {
      column.add_real(type == ColumnType::float32 ? static_cast<float>(reals[pick]) : reals[pick]);
    } else {
      column.add_text(std::string(pick * pick * 3, static_cast<char>(dice.below(256))));
    }
  }
  return column;
}

TEST_CASE("every value of every type comes back, from the core and from the columns part") {
  constexpr std::size_t rows = 2600;
  Dice dice(1);
  Table table = star_table(awkward_sky(rows, 2));
  Schema schema = star_schema();
  for (const ColumnType type : {ColumnType::boolean, ColumnType::int64, ColumnType::float32,
                                ColumnType::float64, ColumnType::text}) {
    for (int copy = 0; copy < 6; ++copy) {
      const std::string name = fmt::format("{}_{}", type_name(type), copy);
      table.columns.push_back(awkward_column(dice, name, type, copy / 2, rows));
      if (copy % 2 == 0) schema.core_columns.push_back(name);
    }
  }
  schema.columns = table.infos();
  const Scratch scratch;
  const Tablespaces tablespaces{{default_tablespace, scratch.path()}};
  CatalogWriter writer({tablespaces, "wide", {}, false, 1120, 64 << 10}, schema);
  writer.add(table);
  CHECK(writer.publish() == rows);

  const Catalog catalog(tablespaces, "wide");
  std::vector<Row> order = all_rows(catalog);
  std::shuffle(order.begin(), order.end(), std::mt19937(3));
  const std::vector<std::int64_t> ids = ids_of(catalog, order);
  order.push_back(no_row);
  for (const Column& original : table.columns) {
    INFO(original.info.name);
    const Column stored = catalog.read(catalog.column(original.info.name), order);
    REQUIRE(stored.info == original.info);
    std::size_t changed = 0;
    for (std::size_t i = 0; i < rows; ++i) {
      const bool same = stored.is_null(i) == original.is_null(ids[i]) &&
                        stored.to_string(i) == original.to_string(ids[i]);
      changed += same ? 0 : 1;
    }
    CHECK(changed == 0);
    CHECK(stored.is_null(rows));
  }
}

TEST_CASE("a column that widens from batch to batch loses nothing") {
  const auto batch = [](Column id, Column value) {
    return Table{{std::move(id), Column({"ra"}, std::vector{1.0}),
                  Column({"dec"}, std::vector{2.0}), std::move(value)}};
  };
  const auto integer = [](const char* name, std::int64_t value) {
    return Column({name, ColumnType::int64}, std::vector{value});
  };
  const Table first = batch(integer("id", 431594980053422001), integer("mag", 7));
  const Scratch scratch;
  const Tablespaces tablespaces{{default_tablespace, scratch.path()}};
  CatalogWriter writer({tablespaces, "mixed"}, {first.infos(), {"id", "ra", "dec", "mag"}});
  writer.add(first);
  writer.add(
      batch(Column({"id", ColumnType::text}, "Vega", {4}), Column({"mag"}, std::vector{0.03})));
  writer.publish();

  const Catalog catalog(tablespaces, "mixed");
  CHECK(catalog.magnitude(catalog.find_id("431594980053422001").at(0)) == 7);
  CHECK(catalog.magnitude(catalog.find_id("Vega").at(0)) == 0.03);
  CHECK(catalog.find_id("431594980053422000").empty());
}

TEST_CASE("every id finds its own row, and no other id finds any") {
  const TestStore store(awkward_sky(30'000, 4));
  const Catalog catalog = store.open();
  const std::vector<std::int64_t> ids = ids_of(catalog, all_rows(catalog));
  std::size_t wrong = 0;
  for (Row row = 0; row < ids.size(); row += 7) {
    wrong += catalog.find_id(std::to_string(ids[row])) == std::vector{row} ? 0 : 1;
    wrong += catalog.find_id(std::to_string(ids[row] + 30'000)).size();
  }
  CHECK(wrong == 0);
  CHECK(catalog.find_id("12 monkeys").empty());
  CHECK(catalog.manifest().parts.at(Part::index).bytes <= 8.5 * 30'000);
}

TEST_CASE("an open generation stays readable while another replaces it") {
  const TestStore store(awkward_sky(100, 5));
  const Catalog old = store.open(Residency::mapped);
  CHECK(mentions(error_of([&] {
                   CatalogWriter({store.tablespaces, "sky"}, star_schema());
                 }),
                 "--replace"));

  CatalogWriter writer({store.tablespaces, "sky", {}, true}, star_schema());
  CHECK(mentions(error_of([&] { drop_catalog(store.tablespaces, "sky"); }), "being changed"));
  writer.add(star_table(awkward_sky(7, 6)));
  CHECK(store.open().rows() == 100);
  writer.publish();
  CHECK(store.open().rows() == 7);
  CHECK(files_in(store.scratch.path()) == 5);
  CHECK(old.find_id("99").size() == 1);
  CHECK_NOTHROW(old.confirm_intact());
}

TEST_CASE("an import that gives up leaves the old generation and nothing else") {
  const TestStore store(awkward_sky(100, 7));
  CHECK(error_of([&] {
          CatalogWriter writer({store.tablespaces, "sky", {}, true, 32}, star_schema());
          writer.add(star_table(awkward_sky(500, 8)));
          writer.publish([](std::uint64_t done, std::uint64_t) {
            if (done > 200) fail(ErrorCode::cancelled, "enough");
          });
        }) == "enough");
  CHECK(store.open().rows() == 100);
  CHECK(files_in(store.scratch.path()) == 5);
}

TEST_CASE("a moved part is found with or without the config, and dropped with the rest") {
  const TestStore store(awkward_sky(100, 9));
  const Scratch ssd;
  Tablespaces both = store.tablespaces;
  both["ssd"] = ssd.path();
  both["alias"] = ssd.path() / ".";
  CHECK(move_part(both, "sky", Part::core, "ssd"));
  CHECK_FALSE(move_part(both, "sky", Part::core, "ssd"));
  CHECK(move_part(both, "sky", Part::core, "alias"));
  CHECK(files_in(ssd.path()) == 1);
  CHECK(files_in(store.scratch.path()) == 4);
  CHECK(store.open().find_id("42").size() == 1);
  drop_catalog(store.tablespaces, "sky");
  CHECK(files_in(ssd.path()) + files_in(store.scratch.path()) == 0);
}

TEST_CASE("an index is held in memory only once, whichever part moves") {
  const TestStore store(awkward_sky(5000, 12));
  const Scratch ssd;
  Tablespaces both = store.tablespaces;
  both["ssd"] = ssd.path();
  auto open = std::make_unique<Catalog>(both, "sky");
  const std::byte* index = open->file(Part::index).contents().data();
  for (const Part part : all_parts) {
    move_part(both, "sky", part, "ssd");
    open = std::make_unique<Catalog>(both, "sky", Residency::ram, open.get());
    CHECK(open->file(part).path().parent_path() == ssd.path());
    CHECK(open->file(Part::index).contents().data() == index);
  }
  const Catalog fresh(both, "sky");
  CHECK(std::ranges::equal(open->file(Part::index).contents(), fresh.file(Part::index).contents()));
}

TEST_CASE("a copy of a store reads its own files, and never removes the original's") {
  const TestStore store(awkward_sky(100, 10));
  const Scratch ssd, backup;
  Tablespaces both = store.tablespaces;
  both["ssd"] = ssd.path();
  move_part(both, "sky", Part::index, "ssd");
  std::filesystem::copy(store.scratch.path(), backup.path());
  const Tablespaces copy{{default_tablespace, backup.path()}};
  SUBCASE("with the other tablespace left behind") {}
  SUBCASE("with all five files") {
    std::filesystem::copy(ssd.path(), backup.path());
    CHECK_FALSE(error_of([&] { CatalogWriter({copy, "sky"}, star_schema()); }).empty());
    CHECK(files_in(backup.path()) == 5);
  }
  CHECK(Catalog(copy, "sky").rows() == 100);
  drop_catalog(copy, "sky");
  CHECK(files_in(backup.path()) == 0);
  CHECK(verify_catalog(both, "sky") > 0);
}

TEST_CASE("parts whose manifest is mislaid outlive an import that fails") {
  const TestStore store(awkward_sky(100, 11));
  const auto manifest = manifest_path(store.tablespaces, "sky"),
             aside = store.scratch.path() / "aside";
  std::filesystem::rename(manifest, aside);
  CHECK(mentions(error_of([&] {
                   CatalogWriter({store.tablespaces, "sky"}, star_schema())
                       .add(star_table(std::vector<Star>{{{0, 91}}}));
                 }),
                 "91"));
  std::filesystem::rename(aside, manifest);
  CHECK(store.open().rows() == 100);
}

}  // namespace
}  // namespace starcat::test
