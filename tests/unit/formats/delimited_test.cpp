#include <doctest/doctest.h>

#include <algorithm>
#include <random>

#include "store/formats/limits.hpp"
#include "tests/unit/formats/reading.hpp"

namespace starcat::test {
namespace {

const std::string clean = "name,ra,dec\nM 31,10.5,41.25\nCafé,83.75,-0.5\n";
const std::string clean_rows = "name|ra|dec / M 31|10.5|41.25 / Café|83.75|-0.5";

std::string utf16(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit >> 8 : unit);
    bytes += static_cast<char>(big_endian ? unit : unit >> 8);
  }
  return bytes;
}

TEST_CASE("a list reads the same however it was saved") {
  const std::u16string wide = u"name\tra\tdec\r\nM 31\t10.5\t41.25\r\nCafé\t83.75\t-0.5\r\n";
  const std::vector<std::string> forms = {
      clean,
      gzipped(clean),
      "\uFEFF" + clean,
      utf16(u"\uFEFF" + wide, false),
      utf16(u"\uFEFF" + wide, true),
      utf16(wide, false),
      "name,ra,dec\nM 31,10.5,41.25\nCaf\xE9,83.75,\2260.5\n",
      "name,ra,dec\r\nM 31,10.5,41.25\rCafé,83.75,-0.5",
      "name;ra;dec\nM 31;10,5;41,25\nCafé;83,75;-0,5\n",
      "# name ra dec\n  'M 31' 10.5 41.25\n  # none\n  \"Café\" 83.75 -0.5\n",
      "#  1 name\n#  2 ra  Right ascension [deg]\n#  3 dec\n'M 31' 10.5 41.25\nCafé 83.75 -0.5\n",
      "name\tra\tdec\n10S\tN\tN\nM 31\t10.5\t41.25\nCafé\t83.75\t-0.5\n",
      "name,ra,dec\n,-,-\nM 31,10.5,41.25\nCafé,83.75,-0.5\n",
      "sep=;\nname;ra;dec\nM 31;10,5;41,25\nCafé;83,75;-0,5\n",
      "name\tra\tdec\nM 31\t10,5\t41,25\nCafé\t83,75\t-0,5\n",
      "name,ra,dec\nM 31,\"10,5\",\"41,25\"\nCafé,\"83,75\",\"-0,5\"\n",
      "name ra dec\n\"M 31\" 10,5 41,25\nCafé 83,75 - 0,5\n",
      "name    ra     dec\nM 31    10.5   41.25\nCafé    83.75  -0.5\n",
      "name | ra | dec\n-----+----+----\nM 31 | 10.5 | 41.25\nCafé | 83.75 | -0.5\n",
      "\"name\",\"ra\",\"dec\"\n\"M 31\",\"10.5\",\"41.25\"\n\"Café\",\"83.75\",\"-0.5\"\n",
      "name, ra, dec\nM 31, 10.5\u00A0, +41.25\nCafé, 8.375E1, \u22120.5\n",
      "name,ra,dec,\nM 31,010.5,41.25,\nCafé,083.75,- 00.5,\n",
      "My targets for March\nEpoch,2000\n\n" + clean,
      "Targets,,\n,Position,\nname,ra,dec\n,deg,deg\nM 31,10.5,41.25\n,,\n  \nCafé,83.75,-0.5\n\n",
      "# made by hand\n# name,ra,dec\nM 31,10.5,41.25\n# M 33,1,2\nCafé,83.75,-0.5\n",
      "name,ra,dec\nM 31,10.5,41.25\nname,ra,dec\nCafé,83.75,-0.5\n[EOD]\n",
  };
  for (const std::string& form : forms) {
    CAPTURE(form);
    CHECK(shown(read(form)) == clean_rows);
  }
}

TEST_CASE("a header that begins with # is found below a title") {
  CHECK(shown(read("Targets,,,\n#,V,RA,Dec\n1,0.5,279.25,38.75\n#,,,\n")) ==
        "#|V|RA|Dec / 1|0.5|279.25|38.75");
  CHECK(shown(read("Found: 1\n\n#|name|ra|dec\n-|----|--|---\n1|Vega|10|20\n=====\n")) ==
        "#|name|ra|dec / 1|Vega|10|20");
  CHECK(shown(read("Targets\n#\tV\tRA\tDec\n1\t0.5\t2\t3\n")) == "col1|V|RA|Dec / 1|0.5|2|3");
  CHECK(shown(read("Targets,March,\n#V,RA,Dec\n0.5,2,3\n")) == "V|RA|Dec / 0.5|2|3");
  CHECK(shown(read("Targets\n# V RA Dec\n0.5 2 3\n")) == "V|RA|Dec / 0.5|2|3");
  CHECK(shown(read("# V RA Dec\n-----\n# bright ones first\n1 2 3\n")) == "V|RA|Dec / 1|2|3");
  CHECK(shown(read(repeated("#,RA,Dec\n1,2,3\n", 2))) == "col1|RA|Dec / 1|2|3 / 1|2|3");
}

TEST_CASE("comments that look like rows are counted") {
  const auto notes_of = [](std::string_view bytes) {
    const Scratch scratch;
    const auto reader = open_table(scratch.write("input", bytes), {});
    while (reader->next()) continue;
    std::string notes;
    for (const std::string& note : reader->header().notes) notes += note;
    return notes;
  };
  CHECK(mentions(notes_of("name,ra,dec\n#1,10,20\nC,12,20\n#4,13,20\n"), "comments: 2;"));
  CHECK(mentions(notes_of("# name ra dec\n#1 10 20\nC 12 20\n"), "comments: 1;"));
  CHECK(notes_of("# name,ra,dec\nC#,12,20\n# seen on 3 nights\n\"#1\",1,2\n").empty());
}

TEST_CASE("a ruled line marks out the columns") {
  const std::string names = "    name    ra  dec mag\n";
  const std::string dashes = "-------- ----- ---- ---\n";
  const std::string bars = "======== ===== ==== ===\n";
  const std::string rows = "Sirius A 101.5 -0.5    \n    Véga 279.5 38.5 2.5\n";
  const std::string expected = "name|ra|dec|mag / Sirius A|101.5|-0.5|~ / Véga|279.5|38.5|2.5";
  CHECK(shown(read(names + dashes + rows)) == expected);
  CHECK(shown(read(bars + names + bars + rows + bars)) == expected);
  CHECK(header_of(bars + names + bars + rows + bars).notes.empty());
  CHECK(read(names + "           deg  deg\n" + dashes + rows).columns[1].info.unit == "deg");
  CHECK(shown(read("name ra dec\n---- -- ---\nAltair 1.5 2\n")) == "name|ra|dec / Altair|1.5|2");
  CHECK(mentions(refusal(names + dashes + repeated(rows, 150) + "Betelgeuse 88.5 7.5 1\n"),
                 "line 303: the row does not line up"));
}

TEST_CASE("a code page is guessed aloud, or given") {
  const std::string bytes = "name,ra,dec\n\xC2\xE5\xE3\xE0,1,2\n";
  CHECK(mentions(header_of(bytes).notes.at(0), "--encoding"));
  CHECK(read(bytes, {.encoding = "cp1251"}).columns[0].text(0) == "Вега");
  CHECK(mentions(refusal(bytes, {.encoding = "klingon"}), "not a known encoding"));
  CHECK(mentions(refusal(bytes, {.encoding = "ascii"}), "line 2 is not ascii"));
}

TEST_CASE("blanks inside angles are not taken for delimiters") {
  CHECK(
      shown(read(
          "name,where\nM 31,00 42 44.3 +41 16 09\nx,05 30 00 -00 30 00\ny,05 30 00 -00 30 00\n")) ==
      "name|where / M 31|00 42 44.3 +41 16 09 / x|05 30 00 -00 30 00 / y|05 30 00 -00 30 00");
  CHECK(shown(read("name,where\nx,\"82.5, -0.5\"\n")) == "name|where / x|82.5, -0.5");
  CHECK(shown(read("id ra dec mag\n7 05 35 17.3 - 00 23 28 9.5\n8 06 35 17.3 -01 23 28 8\n9 06 35 "
                   "17.3 -01 23 28 8\n")) ==
        "id|ra|dec|mag / 7|05 35 17.3|- 00 23 28|9.5 / 8|06 35 17.3|-01 23 28|8 / 9|06 35 17.3|-01 "
        "23 28|8");
  CHECK(shown(read("ra;dec\n05 35 17,3;-05 23 28,5\n")) == "ra|dec / 05 35 17.3|-05 23 28.5");
  CHECK(shown(read("ra,dec\n5h35m17s,41°16'09\"\n6h,-1°2'3\"\n")) ==
        "ra|dec / 5h35m17s|41°16'09\" / 6h|-1°2'3\"");
}

TEST_CASE("a file with no header, or no rows, has columns") {
  CHECK(shown(read("10.5 41.25\n11 -3\n")) == "col1|col2 / 10.5|41.25 / 11|-3");
  CHECK(shown(read("M 31,10.5,41.25\n")) == "col1|col2|col3 / M 31|10.5|41.25");
  CHECK(shown(read("name,ra,dec\n")) == "name|ra|dec");
  CHECK(shown(read(",ra,dec,ra\n0,1,2,3\n")) == "col1|ra|dec|ra_2 / 0|1|2|3");
  CHECK(shown(read("name,ra,dec\nnowhere,,\nx,1,2\n")) == "name|ra|dec / nowhere|~|~ / x|1|2");
}

TEST_CASE("types lose nothing") {
  const Table table = read(
      "id,flag,wide,mixed,small,ok,none,DE-\n"
      "431594980053422000,000,18446744073709551615,431594980053422001,1,True,,-\n"
      "431594980053422001,222,1,0.5,70000,false,null,-\n");
  CHECK(types_of(table) == "int64 text text text int32 boolean boolean text");
  CHECK(shown(table) ==
        "id|flag|wide|mixed|small|ok|none|DE- / "
        "431594980053422000|000|18446744073709551615|431594980053422001|1|true|~|- / "
        "431594980053422001|222|1|0.5|70000|false|~|-");
  CHECK(read("id,x\n1.10,2\n", {.text_columns = {"ID"}}).columns[0].text(0) == "1.10");
}

TEST_CASE("a minus before zero survives") {
  const Table table = read("d,m,x\n-00,30,-00.0055\n05,10,+00.25\n");
  CHECK(std::signbit(table.columns[0].number(0)));
  CHECK(table.columns[0].number(1) == 5);
  CHECK(table.columns[2].real(0) == -0.0055);
}

TEST_CASE("nulls are known in all their spellings") {
  for (const char* null :
       {"", "null", "NULL", "NaN", "nan", "NA", "N/A", "#N/A", "\\N", "--", "-", "None", "..."}) {
    CAPTURE(null);
    CHECK(shown(read(fmt::format("a,b,c\n1.5,2,3\n{0},{0},4\n", null))) ==
          "a|b|c / 1.5|2|3 / ~|~|4");
  }
}

TEST_CASE("reals are those of strtod, with and without the short cut") {
  std::mt19937_64 random(7);
  std::string text = "x,y\n";
  std::vector<double> expected;
  for (int row = 0; row < 5000; ++row) {
    const double value = std::uniform_real_distribution(-1000.0, 1000.0)(random);
    const std::string cell = fmt::format("{:.{}f}", value, 1 + random() % 19);
    text += cell + ",1.5\n";
    expected.push_back(std::strtod(cell.c_str(), nullptr));
  }
  CHECK(std::ranges::equal(read(text).columns[0].reals(), expected));
  CHECK(std::ranges::equal(read(text + "# not so plain\n").columns[0].reals(), expected));
}

TEST_CASE("a column that changes late is promoted, and lines are counted across batches") {
  const std::size_t rows = 3 * formats::batch_bytes / 25;
  const std::string body = "a,b,c\n" + repeated("12,34,5.50000000000000000\n", rows);
  const Table table = read(body + "5000000000,0.25,faint\n");
  CHECK(types_of(table) == "int64 float64 text");
  CHECK(table.rows() == rows + 1);
  CHECK(table.columns[0].integer(rows) == 5000000000);
  CHECK(table.columns[2].text(0) == "5.5");
  CHECK(mentions(refusal(body + "1,2\n"), fmt::format("line {}: the row has 2 values", rows + 2)));
}

TEST_CASE("a batch never ends inside a quoted cell or a character") {
  const std::string note = "say \"é\",\n" + repeated("1,2,€\n", 30) + "end";
  const std::string row = "1,2,\"say \"\"é\"\",\r\n" + repeated("1,2,€\r\n", 30) + "end\"\r\n";
  const std::size_t rows = 3 * formats::batch_bytes / row.size();
  const Table table = read("a,b,note\n" + repeated(row, rows));
  CHECK(table.rows() == rows);
  CHECK((table.columns[2].characters() == repeated(note, rows)));
}

TEST_CASE("a layout is strict, and goes on past a bad row") {
  const Layout layout = {.fields = {{{"n", ColumnType::int16}},
                                    {{"x", ColumnType::float32}},
                                    {{"flag", ColumnType::text}}},
                         .delimiter = '|',
                         .null_text = "\\N"};
  const Scratch scratch;
  const auto reader =
      open_table(scratch.write("rows", "01|0.1|000\n2|oops|1\n3|1.5\n\\N|\\N|\\N\n"),
                 {.layout_for = [&](std::string_view) { return layout; }});
  const Batch batch = reader->next()();
  CHECK(shown(batch.table) == "n|x|flag / 1|0.1|000 / ~|~|~");
  CHECK(types_of(batch.table) == "int16 float32 text");
  CHECK(batch.lines == std::vector<std::uint64_t>{1, 4});
  REQUIRE(batch.bad_rows.size() == 2);
  CHECK(mentions(batch.bad_rows[0].problem, "x is 'oops'"));
  CHECK(batch.bad_rows[1].line == 3);
  CHECK(!reader->next());
}

TEST_CASE("VizieR's comments describe the columns and separate the tables") {
  const std::string file =
      "#\n#   VizieR Astronomical Server\n\n#Table\tI_1_main:\n#Name: I/1/main\n"
      "#Column\tRA\t(F8.4)\tRight "
      "ascension\t[ucd=pos.eq.ra;meta.main]\n#Column\tQ\t(A3)\tFlags\t[ucd=meta.code]\n"
      "RA\tDE\tQ\ndeg\tdeg\t \n--------\t--------\t---\n001.5000\t-00.2500\t222\n\n"
      "#Table\tI_1_more:\n#Name: I/1/more\nx\ty\tz\n \t \t \n--\t--\t--\n1\t2\t3\n\n";
  CHECK(mentions(refusal(file), "--table"));
  const Table table = read(file, {.table = "1"});
  CHECK(shown(table) == "RA|DE|Q / 1.5|-0.25|222");
  CHECK(table.columns[0].info ==
        ColumnInfo{"RA", ColumnType::float64, "deg", "pos.eq.ra;meta.main", "Right ascension"});
  CHECK(table.columns[2].type() == ColumnType::text);
  CHECK(shown(read(file, {.table = "I/1/more"})) == "x|y|z / 1|2|3");
  CHECK(mentions(refusal(file, {.table = "3"}), "no table '3'"));
}

TEST_CASE("what cannot be read is refused with its cause") {
  const std::string packed = gzipped(clean);
  CHECK(mentions(refusal(packed.substr(0, packed.size() - 12)), "cut short"));
  CHECK(mentions(refusal(" \n"), "empty"));
  CHECK(mentions(refusal("PK\x03\x04...."), "save it as CSV"));
  CHECK(mentions(refusal("[{\"ra\": 1}]"), "JSON"));
  CHECK(mentions(refusal("<!DOCTYPE html><html>"), "web page"));
  CHECK(mentions(refusal(std::string(100, '\0')), "binary"));
  CHECK(mentions(refusal(clean + "x,1,2,3\n"), "line 4: the row has 4 values"));
  CHECK(
      mentions(refusal(clean + std::string(formats::max_row_bytes + 1, 'x')), "line 4 is longer"));
  CHECK(mentions(refusal(clean + "\"" + repeated(std::string(99, 'x') + "\n", 11000)),
                 "line 4 opens a quote"));
  CHECK(mentions(refusal(repeated("1,", formats::max_columns) + "1\n"), "4096 columns"));
  CHECK(mentions(error_of([] { read_table("/nonexistent/stars.csv"); }), "/nonexistent/stars.csv"));
}

}  // namespace
}  // namespace starcat::test
