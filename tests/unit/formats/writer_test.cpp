// tests/e2e/store/test_writers.py has astropy and STILTS read these formats too.
#include "store/formats/writer.hpp"

#include <doctest/doctest.h>

#include <sstream>

#include "store/formats/votable/xml.hpp"
#include "tests/unit/formats/reading.hpp"

namespace starcat::test {
namespace {

Column texts(const std::string& name, const std::vector<std::string>& values) {
  Column column({name, ColumnType::text});
  for (const std::string& value : values)
    value.empty() ? column.add_null() : column.add_text(value);
  return column;
}

Table stars() {
  return {
      {Column({"id", ColumnType::int64}, std::vector<std::int64_t>{431594980053422001, 0}, {0, 1}),
       Column({"ra", ColumnType::float64, "deg", "pos.eq.ra;meta.main"},
              std::vector{359.9999999, 15.0}),
       Column({"dec", ColumnType::float64, "deg", "pos.eq.dec"}, std::vector{-0.5, 41.25}),
       Column({"mag", ColumnType::float32, "mag"}, std::vector<double>{9.1F, NAN}),
       texts("note", {"a,\"b\" <é>", ""})}};
}

std::string written(const Table& page, const WriteOptions& options, int pages = 1) {
  std::ostringstream out;
  const auto writer = make_writer(out, options);
  while (pages-- > 0) writer->write(page);
  writer->finish();
  return out.str();
}

TEST_CASE("the plain formats are spelled as their readers expect") {
  CHECK(written(stars(), {.format = "csv"}) ==
        "id,ra,dec,mag,note\n431594980053422001,359.9999999,-0.5,9.1,\"a,\"\"b\"\" "
        "<é>\"\n,15.0,41.25,,\n");
  CHECK(written(stars(), {.format = "table"}) ==
        "                id            ra          dec   mag  note\n"
        "431594980053422001  359.99999990  -0.50000000   9.1  a,\"b\" <é>\n"
        "                --   15.00000000  41.25000000  --    --\n");
  CHECK(written(stars(), {.format = "json"}) == R"([
{"id": "431594980053422001", "ra": 359.9999999, "dec": -0.5, "mag": 9.1, "note": "a,\"b\" <é>"},
{"id": null, "ra": 15.0, "dec": 41.25, "mag": null, "note": null}
]
)");
  CHECK(written(take(stars(), {}), {.format = "json"}) == "[]\n");
  CHECK(
      mentions(written(stars(), {.format = "ds9", .sexagesimal = true}),
               "icrs\npoint(359.99999990,-0.50000000) # point=circle text={431594980053422001}\n"));
}

TEST_CASE("pages make one table, which reads back") {
  Table twice = stars();
  append(twice, stars());
  for (const char* format : {"csv", "tsv", "ecsv", "votable", "fits"}) {
    CAPTURE(format);
    CHECK(shown(read(written(stars(), {.format = format}, 2))) == shown(twice));
    CHECK(shown(read(written(take(stars(), {}), {.format = format}))) == "id|ra|dec|mag|note");
  }
  for (const char* format : {"ecsv", "votable", "fits"}) {
    CHECK(read(written(stars(), {.format = format})).infos() == stars().infos());
  }
}

TEST_CASE("offsets and position angles are rounded for people") {
  const Table table = {{Column({"x_arcsec", ColumnType::float64, "arcsec"}, std::vector{-1e-9}),
                        Column({"pa_deg", ColumnType::float64, "deg"}, std::vector{160.07637})}};
  CHECK(written(table, {.format = "table"}) == "x_arcsec  pa_deg\n  0.0000  160.08\n");
}

TEST_CASE("sexagesimal output carries, and keeps the sign of zero") {
  CHECK(mentions(written(stars(), {.format = "csv", .sexagesimal = true}),
                 ",00:00:00.00,-00:30:00.0,"));
}

TEST_CASE("text that a spreadsheet would run stays text, and signed coordinates stay as they are") {
  const Table table = {{texts("=name", {"=1+1", "@SUM(A1)", "+cmd|x", "-2+3", "\t=x", "-05 23 28",
                                        "+41:16:09", "-1.5e-3", "---", "#1"})}};
  CHECK(written(table, {.format = "csv"}) ==
        "'=name\n'=1+1\n'@SUM(A1)\n'+cmd|x\n'-2+3\n\"'\t=x\"\n-05 23 "
        "28\n+41:16:09\n-1.5e-3\n---\n\"#1\"\n");
}

TEST_CASE("text cannot break out of XML, a region file or a terminal's line") {
  CHECK(xml_escaped("<a b='c'>&\"\x01\xE9\n") == "&lt;a b=&#39;c&#39;&gt;&amp;&quot;\uFFFDé&#10;");
  Table table = stars();
  table.columns[0] = texts("id", {"a}\nb;\x1B", "c"});
  CHECK(mentions(written(table, {.format = "ds9"}), "text={a_ b_ }\n"));
  CHECK(mentions(written(table, {.format = "table"}), "\na} b; "));
}

TEST_CASE("formats are found by suffix, and failures are named") {
  CHECK(format_for("out/Stars.FITS") == "fits");
  CHECK(format_for("stars.vot") == "votable");
  CHECK(!format_for("stars"));
  CHECK(mentions(error_of([] { written(stars(), {.format = "xls"}); }), "use one of table, csv"));
  std::ofstream full("/dev/full");
  CHECK(mentions(error_of([&] { make_writer(full, {})->write(stars()); }), "cannot write"));
}

}  // namespace
}  // namespace starcat::test
