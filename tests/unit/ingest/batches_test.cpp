// Where a batch ends must make no difference to a catalogue, or to a list of targets.
#include <numeric>
#include <random>

#include "store/ingest/targets.hpp"
#include "tests/unit/ingest/imported.hpp"
#include "tests/unit/trials.hpp"

namespace starcat::test {
namespace {

using Spellings = std::vector<std::string>;

// A column is mostly of one kind, with now and then a cell of others.
const std::vector<Spellings> kinds_of_cell = {
    {""},
    {"1", "25", "-7"},
    {"70000", "5000000000"},
    {"9007199254740993"},
    {"99999999999999999999"},
    {"+05", "+3"},
    {"007", "000"},
    {"-0", "-00"},
    {"1.50", "2.25", "1e3", "3.0"},
    {"true", "False"},
    {"?", "-", "NA", "...", "~"},
    {"null", "NaN", "--"},
    {"V", "x7", "T"},
};

class RandomTable {
 public:
  explicit RandomTable(unsigned seed) : random_(seed) {}

  std::string text() {
    constexpr std::size_t rows = 40;
    std::vector<Spellings> columns = {column("id", rows, kinds_of_cell)};
    const std::vector<Spellings> angles = {{"10.5", "20.25"}, {"12", "3"}, {"+05", "07"}, {"-00"}};
    const std::vector<Spellings> motions = {{"5.5", "-120.25"}, {"3", "0"}, {"-999"}, {""}};
    for (const char* name : {"ra [deg]", "dec"}) columns.push_back(column(name, rows, angles));
    for (const char* name : {"pmra [mas/yr]", "pmdec [mas/yr]", "mag"}) {
      columns.push_back(column(name, rows, motions));
    }
    columns.push_back(column("epoch", rows, {{"2000"}, {"2016.0"}, {"1991.25"}, {"J2015.5"}}));
    for (const char* name : {"a", "b", "c", "d"}) {
      columns.push_back(column(name, rows, kinds_of_cell));
    }
    std::string text;
    for (std::size_t row = 0; row <= rows; ++row) {
      for (const Spellings& cells : columns) text += cells[row] + ',';
      text.back() = '\n';
    }
    return text;
  }

 private:
  template <typename Item>
  const Item& any_of(const std::vector<Item>& items) {
    return items[random_() % items.size()];
  }

  Spellings column(const char* name, std::size_t rows, const std::vector<Spellings>& kinds) {
    const Spellings& usual = any_of(kinds);
    Spellings cells = {name};
    while (cells.size() <= rows) cells.push_back(any_of(usual));
    for (auto odd = random_() % 3; odd > 0; --odd) {
      cells[1 + random_() % rows] = any_of(any_of(kinds));
    }
    return cells;
  }

  std::mt19937 random_;
};

std::string contents_of(const Column& column) {
  std::string text = fmt::format("\n{} {}:", column.info.name, type_name(column.type()));
  for (std::size_t row = 0; row < column.size(); ++row) text += ' ' + column.to_string(row);
  return text;
}

std::string contents_of(const Catalog& catalog) {
  std::vector<Row> rows(catalog.rows());
  std::iota(rows.begin(), rows.end(), 0);
  std::string text;
  for (const ColumnInfo& info : catalog.schema().columns) {
    text += contents_of(catalog.read(catalog.column(info.name), rows));
  }
  return text;
}

std::string contents_of(const TargetList& list) {
  std::string text;
  for (const Column& column : list.table.columns) text += contents_of(column);
  for (const std::string& name : list.names) text += ' ' + name;
  return text;
}

TEST_CASE_FIXTURE(Imported, "any size of batch gives the same catalogue and the same targets") {
  for (unsigned seed = 0; seed < share_of(150); ++seed) {
    const std::string text = RandomTable(seed).text();
    const auto file = inputs.write("stars.csv", text);
    const auto contents = [&](std::size_t batch_bytes) {
      import_files({file}, {.input = {.batch_bytes = batch_bytes}});
      return contents_of(*catalog) + contents_of(read_targets(file, {.batch_bytes = batch_bytes}));
    };
    const std::string whole = contents(formats::batch_bytes);
    for (const std::size_t batch_bytes : {1U, 100 + seed * 7}) {
      CAPTURE(text);
      CAPTURE(batch_bytes);
      REQUIRE(contents(batch_bytes) == whole);
    }
  }
}

}  // namespace
}  // namespace starcat::test
