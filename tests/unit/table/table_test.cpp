#include "store/table/table.hpp"

#include <doctest/doctest.h>

#include "store/table/condition.hpp"
#include "tests/unit/scratch.hpp"

namespace starcat::test {
namespace {

Column integers(std::vector<std::int64_t> values) {
  return {{"n", ColumnType::int64}, std::move(values)};
}
Column reals(std::vector<double> values) { return {{"n", ColumnType::float64}, std::move(values)}; }

bool holds(std::string_view condition, const Column& column, std::size_t row = 0) {
  return Predicate(parse_condition(condition), column.type()).holds(column, row);
}

TEST_CASE("appending reals to integers widens the column") {
  Table table{{integers({1, 2})}};
  append(table, {{reals({2.5, NAN})}});
  const Column& column = table.at("N");
  CHECK(column.type() == ColumnType::float64);
  CHECK(column.real(1) == 2);
  CHECK(column.real(2) == 2.5);
  CHECK(column.is_null(3));
}

TEST_CASE("an integer that a double cannot hold turns a mixed column to text") {
  Table table{{integers({431594980053422001})}};
  append(table, {{reals({1.5})}});
  CHECK(table.columns[0].text(0) == "431594980053422001");
  CHECK(table.columns[0].text(1) == "1.5");
}

TEST_CASE("nulls keep their places when columns are joined") {
  Column with_null = integers({7});
  with_null.add_null();
  Table table{{integers({1})}};
  append(table, {{with_null}});
  append(table, {{integers({9})}});
  const Column& column = table.columns[0];
  REQUIRE(column.size() == 4);
  for (std::size_t row = 0; row < 4; ++row) CHECK(column.is_null(row) == (row == 2));
}

TEST_CASE("arrays that disagree are refused") {
  CHECK_THROWS_AS(Column({"t", ColumnType::text}, "abc", {2, 9}), Error);
  CHECK_THROWS_AS(Column({"t", ColumnType::text}, "abc", {9, 3}), Error);
  CHECK_THROWS_AS(Column({"n", ColumnType::int32}, std::vector<std::int64_t>{1}, {0, 0}), Error);
}

TEST_CASE("a condition compares 64-bit integers exactly") {
  const Column ids = integers({431594980053422000, 431594980053422001});
  CHECK_FALSE(holds("n = 431594980053422001", ids, 0));
  CHECK(holds("n = 431594980053422001", ids, 1));
  CHECK(holds("n<2.5", integers({2})));
}

TEST_CASE("a value printed from a float32 column equals it") {
  const Column column({"n", ColumnType::float32}, std::vector<double>{12.146F});
  CHECK(column.to_string(0) == "12.146");
  CHECK(holds("n == 12.146", column));
}

TEST_CASE("text is compared as text, and a null passes only 'is null'") {
  Column flags(ColumnInfo{"n", ColumnType::text});
  flags.add_text("000");
  flags.add_null();
  CHECK(holds("n = '000'", flags));
  CHECK_FALSE(holds("n = 0", flags));
  CHECK(holds("n is not null", flags));
  CHECK_FALSE(holds("n != 0", flags, 1));
  CHECK(holds("n IS NULL", flags, 1));
}

TEST_CASE("conditions print as they are read") {
  for (const char* text : {"a = b", "a != 1", "a <= -2", "a > 3", "a is null", "a = ''"}) {
    CHECK(to_string(parse_condition(text)) == text);
  }
}

TEST_CASE("a condition that makes no sense is quoted back") {
  for (const char* text : {"mag", "< 3", "mag <", "mag => 3", "mag ! 3"}) {
    CHECK(mentions(error_of([&] { parse_condition(text); }), text));
  }
  CHECK(mentions(error_of([] { holds("n < bright", reals({1})); }), "'bright'"));
}

}  // namespace
}  // namespace starcat::test
