// The text formats that describe their columns: ECSV, IPAC, CDS and starlists.
#include <doctest/doctest.h>

#include "store/formats/limits.hpp"
#include "tests/unit/formats/reading.hpp"

namespace starcat::test {
namespace {

TEST_CASE("ECSV keeps its types, units and UCDs") {
  const std::string file = R"(# %ECSV 1.0
# ---
# datatype:
# - {name: id, datatype: int64}
# - name: ra
#   unit: deg
#   datatype: float64
#   meta: !!omap
#   - {ucd: pos.eq.ra}
# - {name: flag, datatype: string}
# - {name: mag, datatype: float32}
# - {name: ok, datatype: bool}
# meta: {epoch: 2016.0}
id ra flag mag ok
431594980053422001 10 222 9.1 True
"" nan "a b" "" False
)";
  const Table table = read(file);
  CHECK(shown(table) == "id|ra|flag|mag|ok / 431594980053422001|10|222|9.1|true / ~|~|a b|~|false");
  CHECK(types_of(table) == "int64 float64 text float32 boolean");
  CHECK(table.columns[1].info == ColumnInfo{"ra", ColumnType::float64, "deg", "pos.eq.ra"});
  CHECK(header_of(file).keywords.at("epoch") == "2016.0");
  CHECK(mentions(refusal("# %ECSV 1.0\n# datatype: [\nx\n"), "not valid YAML"));
  CHECK(mentions(refusal("# %ECSV 1.0\n# datatype: [{name: x}]\nx y\n"), "names 2 columns"));
  CHECK(mentions(refusal("# %ECSV 1.0\n# datatype: " + repeated("[", 5000) + "\nx\n"),
                 "not valid YAML"));
}

TEST_CASE("a SkyCoord gives its columns their frame") {
  const auto keywords = [](const std::string& frame) {
    return header_of(
               "# %ECSV 1.0\n# datatype: [{name: C.ra}, {name: ra}]\n# meta: !!omap\n"
               "# - __serialized_columns__:\n#     C: {__class__: SkyCoord, frame: " +
               frame + "}\nC.ra ra\n")
        .keywords;
  };
  const auto fk4 = keywords("fk4, equinox: !astropy.time.Time {jd1: 2433282.0, jd2: 0.42345905}");
  CHECK(fk4.at("system:c.ra") == "fk4");
  CHECK(fk4.at("equinox:c.ra") == "B1950");
  CHECK(fk4.at("equinox:ra").empty());
  CHECK(keywords("fk5, equinox: {jd1: 2442414.0, jd2: -0.25}").at("equinox:c.ra") == "J1975");
  CHECK(keywords("fk4, equinox: {jd1: 2451544.5, jd2: 0.03}").at("equinox") == "B2000");
  CHECK(keywords("gcrs").at("equinox:c.ra") == "gcrs");
  CHECK(mentions(error_of([&] { keywords("[fk4"); }), "SkyCoord cannot be read"));
}

TEST_CASE("an IPAC table is cut at its bars, and its row count is ignored") {
  const std::string file = R"(\EQUINOX = 'J2000'
\RowsRetrieved = 1
\ a remark = no keyword
|  name|     ra|  n|flag|
|  char| double|  i|char|
|      |    deg|   |    |
|  null|   -999|  -|null|
   M 31    10.5   7  000
   Bé c  -999.0   -
 x 123.456789012 1e3 null
)";
  const Table table = read(file);
  CHECK(shown(table) == "name|ra|n|flag / M 31|10.5|7|000 / Bé c|~|~|~ / x|123.456789012|1000|~");
  CHECK(table.columns[1].info.unit == "deg");
  CHECK(header_of(file).keywords.at("equinox") == "J2000");
  CHECK(mentions(refusal(file + "too long a name 1 2 3\n"), "line 11: the row does not line up"));
}

const std::string description = R"(Byte-by-byte Description of file: main.dat
--------------------------------------------------------------------------------
   Bytes Format Units   Label     Explanations
--------------------------------------------------------------------------------
   1-  3  I3    ---     Seq       [1/999]+ Running number, as in
                                   1- 5 I2 of the paper
       5  A1    ---     DE-       Sign
   6-  7  I2    deg     DEd       Degrees
       8  A1    ---     ---       [:]
   9- 13  F5.2  mag     Vmag     *[0/20]?=99.99 Magnitude
  14- 17  2I2   ---     N         ? Counts
--------------------------------------------------------------------------------
)";
const std::string rows = "  1 -00:99.99 1 2\n  2 +05: 7.25\n";
const std::string expected = "Seq|DE-|DEd|Vmag|N_1|N_2 / 1|-|0|~|1|2 / 2|+|5|7.25|~|~";

TEST_CASE("a CDS file is read by the ReadMe beside it, or by one that is named") {
  const Scratch scratch;
  const auto readme = scratch.write(
      "ReadMe",
      description + "\nByte-by-byte Description of file: notes*\n-----\n  1- 3 A3 --- Text Note\n");
  const Table table = read_table(scratch.write("main.dat.01.gz", gzipped(rows)));
  CHECK(shown(table) == expected);
  CHECK(table.columns[3].info == ColumnInfo{"Vmag", ColumnType::float64, "mag", "", "Magnitude"});
  CHECK(shown(read_table(scratch.write("notes2", "abcd\n"))) == "Text / abc");
  CHECK(shown(read_table(scratch.write("other.csv", "a,b\n1,2\n"))) == "a|b / 1|2");
  CHECK(mentions(refusal(rows, {.readme = readme}), "--table"));
  CHECK(shown(read(rows, {.readme = readme, .table = "main.dat"})) == expected);
  CHECK(mentions(error_of([&] { read_table(readme); }), "this is a ReadMe"));
}

TEST_CASE("short lines of a wide table come in small batches") {
  const Scratch scratch;
  const auto reader = open_table(scratch.write(
      "wide",
      "Byte-by-byte Description of file: wide\n----\n  1-2000 2000I1 --- N Digit\n----------\n" +
          repeated("7\n", 600)));
  CHECK(reader->next()().table.rows() == formats::batch_cells / 2000);
  CHECK(reader->next()().table.rows() == 600 - formats::batch_cells / 2000);
}

TEST_CASE("a journal's table carries its own description") {
  CHECK(shown(read("Title: Stars\n" + description + "Note (1): none\n" + repeated("-", 80) + "\n" +
                   rows)) == expected);
}

TEST_CASE("a starlist has names with blanks, equinoxes and settings") {
  const std::string file =
      "# tonight\n"
      "Field 12 1      05 35 17.3 -00 23 28 2000.0 vmag=9.5 pmra=+0.001 # so \"bright\"\n"
      "   comet        17:30:06.6 4:41:58 APP\n"
      "plain 01 02 03 - 04 05 06\n";
  const Table table = read(file);
  CHECK(shown(table) ==
        "name|ra|dec|equinox|vmag|pmra|comment / "
        "Field 12 1|05 35 17.3|-00 23 28|2000.0|9.5|0.001|so \"bright\" / "
        "comet|17:30:06.6|4:41:58|APP|~|~|~ / plain|01 02 03|- 04 05 06|~|~|~|~");
  CHECK(table.at("pmra").info.unit == "s/yr");
  CHECK(mentions(refusal(file + "lost 01 02\n"), "line 5: 'lost 01 02' is not"));
}

}  // namespace
}  // namespace starcat::test
