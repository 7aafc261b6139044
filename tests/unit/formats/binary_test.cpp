// FITS and VOTable, from bytes laid out by hand.
#include <doctest/doctest.h>

#include "store/formats/limits.hpp"
#include "tests/unit/formats/reading.hpp"

namespace starcat::test {
namespace {

using namespace std::string_literals;
using Cards = std::vector<std::pair<std::string, std::string>>;

std::string fits_unit(const Cards& cards, std::string data = "", char padding = '\0') {
  std::string header;
  for (const auto& [key, value] : cards) {
    if (key == "COMMENT") {
      header += fmt::format("COMMENT {:<72}", value);
      continue;
    }
    const bool text = value.starts_with('\'');
    header += fmt::format("{:<8}= {:<70}", key, text ? value : fmt::format("{:>20}", value));
  }
  header += "END";
  header.resize((header.size() + 2879) / 2880 * 2880, ' ');
  data.resize((data.size() + 2879) / 2880 * 2880, padding);
  return header + data;
}

std::string fits_table(const std::string& kind, int width, int rows, int fields, const Cards& more,
                       const std::string& data) {
  Cards cards = {{"XTENSION", kind},
                 {"BITPIX", "8"},
                 {"NAXIS", "2"},
                 {"NAXIS1", std::to_string(width)},
                 {"NAXIS2", std::to_string(rows)},
                 {"PCOUNT", "0"},
                 {"GCOUNT", "1"},
                 {"TFIELDS", std::to_string(fields)}};
  cards.insert(cards.end(), more.begin(), more.end());
  return fits_unit(cards, data, kind == "'BINTABLE'" ? '\0' : ' ');
}

const std::string primary = fits_unit({{"SIMPLE", "T"}, {"BITPIX", "8"}, {"NAXIS", "0"}});

std::string one_column(const std::string& name, int rows, const std::string& data) {
  return fits_table("'BINTABLE'", 1, rows, 1,
                    {{"TTYPE1", "'n'"}, {"TFORM1", "'B'"}, {"EXTNAME", name}}, data);
}

TEST_CASE("astropy's comments in FITS give the frame of a SkyCoord") {
  Cards cards = {{"TTYPE1", "'c.ra'"}, {"TFORM1", "'B'"}};
  for (const char* line :
       {"--BEGIN-ASTROPY-SERIALIZED-COLUMNS--", "meta:", "  __serialized_columns__:", "    c:",
        "      __class__: SkyCoord", "      equinox: {jd1: 24424\\", "14.0, jd2: -0.25}",
        "      frame: fk5", "--END-ASTROPY-SERIALIZED-COLUMNS--", "not: [YAML"}) {
    cards.emplace_back("COMMENT", line);
  }
  const std::string file = primary + fits_table("'BINTABLE'", 1, 1, 1, cards, "x");
  CHECK(header_of(file).keywords.at("equinox:c.ra") == "J1975");
}

TEST_CASE("a FITS binary table has nulls, scales, unsigned integers and arrays") {
  const Cards cards = {
      {"TTYPE1", "'id'"},   {"TFORM1", "'K'"},    {"TZERO1", "9223372036854775808"},
      {"TTYPE2", "'mag'"},  {"TFORM2", "'I'"},    {"TSCAL2", "0.25"},
      {"TNULL2", "-1"},     {"TUNIT2", "'mag'"},  {"TTYPE3", "'wave'"},
      {"TFORM3", "'C'"},    {"TTYPE4", "'flux'"}, {"TFORM4", "'2E'"},
      {"TTYPE5", "'flag'"}, {"TFORM5", "'4A'"},   {"TTYPE6", "'ok'"},
      {"TFORM6", "'L'"},    {"EQUINOX", "1950.0"}};
  const std::string data =
      "\x80\x20\0\0\0\0\0\x01"
      "\0\x26"
      "complex."
      "\x3F\xC0\0\0\x7F\xC0\0\0"
      "000 "
      "T"s +
      "\x80\0\0\0\0\0\0\x07"
      "\xFF\xFF"
      "complex."
      "\xC0\0\0\0\x60\xAD\x78\xEC"
      "\0xxx"
      "\0"s;
  const std::string file = primary + fits_table("'BINTABLE'", 31, 2, 6, cards, data);
  const std::string expected =
      "id|mag|flux_1|flux_2|flag|ok / 9007199254740993|9.5|1.5|~|000|true / 7|~|-2|1e+20|~|~";
  CHECK(shown(read(file)) == expected);
  CHECK(shown(read(gzipped(file))) == expected);
  CHECK(types_of(read(file)) == "int64 float64 float32 float32 text boolean");
  CHECK(mentions(header_of(file).notes.at(0), "wave is left out"));
  CHECK(header_of(file).keywords.at("equinox") == "1950.0");
}

TEST_CASE("a FITS ASCII table is read") {
  const Cards cards = {{"TTYPE1", "'n'"},   {"TFORM1", "'I3'"}, {"TBCOL1", "1"},
                       {"TNULL1", "'-99'"}, {"TTYPE2", "'x'"},  {"TFORM2", "'D7.1'"},
                       {"TBCOL2", "4"}};
  CHECK(shown(read(primary + fits_table("'TABLE   '", 10, 2, 2, cards, "007 1.5D+2-99       "))) ==
        "n|x / 7|150 / ~|~");
}

TEST_CASE("a FITS file must say which table, and hold the rows that it counts") {
  const std::string two = primary + one_column("'A'", 1, "\x01") + one_column("'B'", 1, "\x02");
  CHECK(mentions(refusal(two), "--table, by name or number: 1 (A), 2 (B)"));
  CHECK(mentions(refusal(gzipped(two)), "--table"));
  CHECK(shown(read(two, {.table = "b"})) == "n / 2");
  CHECK(shown(read(gzipped(two), {.table = "2"})) == "n / 2");
  CHECK(shown(read(primary + one_column("'A'", 0, "") + one_column("'B'", 1, "\x02"))) == "n / 2");
  CHECK(mentions(refusal(primary), "no table"));
  CHECK(mentions(refusal(primary + one_column("'A'", 2000000000, "\x01")), "cut short"));
  const std::string undercounted = primary + one_column("'A'", 1, std::string(9000, '\x01'));
  CHECK(mentions(header_of(undercounted).notes.at(0), "goes on past"));
}

TEST_CASE("a damaged FITS header is refused, and a compressed image is no table") {
  const auto with = [](int fields, const Cards& cards) {
    return refusal(primary + fits_table("'BINTABLE'", 8, 1, fields, cards, "12345678"));
  };
  CHECK(mentions(with(100000000, {}), "4096 columns"));
  CHECK(mentions(with(1, {{"TFORM1", "'Z'"}}), "no valid TFORM"));
  CHECK(mentions(with(1, {{"TFORM1", "'9K'"}}), "do not add up"));
  CHECK(mentions(with(1, {{"TFORM1", "'1PB'"}, {"ZIMAGE", "T"}, {"ZTILE1", "0"}}), "no table"));
  CHECK(mentions(refusal(primary.substr(0, 1000)), "cut short"));
}

std::string votable(const std::string& tables) {
  return "<?xml version='1.0'?>\n<VOTABLE><RESOURCE><COOSYS ID='c' system='ICRS' "
         "epoch='J2016.0'/>\n" +
         tables + "</RESOURCE></VOTABLE>";
}

std::string stars(const std::string& data, const std::string& name = "stars") {
  return "<TABLE nrows='99' name='" + name +
         "'><FIELD name='n' datatype='short'><VALUES null='-1'/></FIELD>"
         "<FIELD name='ra' datatype='float' unit='deg' ucd='pos.eq.ra' ref='c'><DESCRIPTION> "
         "Right\n ascension </DESCRIPTION></FIELD>"
         "<FIELD name='name' datatype='unicodeChar' arraysize='*'/><DATA>" +
         data + "</DATA></TABLE>";
}

const std::string two_rows =
    "<TABLEDATA><TR><TD>7</TD><TD>1.5</TD><TD>é&amp;</TD></TR><TR><TD>-1</TD><TD>NaN</TD><TD/></"
    "TR></TABLEDATA>";

TEST_CASE("the three serialisations of a VOTable give the same table") {
  // 0007 3FC00000 00000002 00E9 0026, then FFFF 7FC00000 00000000, or in BINARY2 zeros flagged
  // null.
  for (
      const std::string& data :
      {two_rows,
       "<BINARY><STREAM encoding='base64'>AAc/wAAAAAAAAgDpACb//3/AAAAAAAAA</STREAM></BINARY>"s,
       "<BINARY2><STREAM encoding='base64'>AAAHP8AAAAAAAAIA6QAm4AAAAAAAAAAAAAA=</STREAM></BINARY2>"s}) {
    const std::string file = votable(stars(data));
    const Table table = read(file);
    CHECK(shown(table) == "n|ra|name / 7|1.5|é& / ~|~|~");
    const ColumnType type = data == two_rows ? ColumnType::float64 : ColumnType::float32;
    CHECK(table.columns[1].info == ColumnInfo{"ra", type, "deg", "pos.eq.ra", "Right ascension"});
    CHECK(header_of(file).keywords.at("epoch") == "J2016.0");
  }
}

TEST_CASE("a position that is declared float keeps all its digits") {
  const std::string row = "<TABLEDATA><TR><TD/><TD>300.683263</TD><TD/></TR></TABLEDATA>";
  CHECK(read(votable(stars(row))).columns[1].real(0) == 300.683263);
}

TEST_CASE("a VOTable streams in batches") {
  const std::string row = "<TR><TD>1</TD><TD>2</TD><TD>" + std::string(500, 'x') + "</TD></TR>";
  const Scratch scratch;
  const auto file =
      scratch.write("big", votable(stars("<TABLEDATA>" + repeated(row, 8000) + "</TABLEDATA>")));
  const auto reader = open_table(file);
  CHECK(reader->bytes_read() < file_size(file));
  CHECK(read_table(*reader).rows() == 8000);
}

TEST_CASE("a VOTable of several tables needs a choice, unless only one has rows") {
  const std::string two = votable(stars(two_rows, "a") + stars(two_rows, "b"));
  CHECK(mentions(refusal(two), "2 tables with rows; choose one with --table"));
  CHECK(read(two, {.table = "b"}).rows() == 2);
  CHECK(mentions(refusal(two, {.table = "c"}), "no table 'c'"));
  CHECK(read(votable(stars("") + stars(two_rows) + stars("<TABLEDATA/>"))).rows() == 2);
  CHECK(shown(read(votable(stars("")))) == "n|ra|name");
}

TEST_CASE("a faulty VOTable is refused with its cause") {
  const std::string whole = votable(stars(two_rows));
  CHECK(mentions(refusal(whole.substr(0, whole.size() - 30)), "cut short"));
  CHECK(mentions(refusal(votable(stars("<TABLEDATA><TR><TD>1</TD></TR></TABLEDATA>"))),
                 "line 4: the row has 1"));
  CHECK(mentions(refusal(votable(stars("<BINARY><STREAM>AAc=</STREAM></BINARY>"))),
                 "cut short in row 1"));
  CHECK(mentions(refusal(votable(stars("<BINARY><STREAM>AAAAAAAA////////</STREAM></BINARY>"))),
                 "longer than the limit"));
  CHECK(mentions(refusal(votable(stars("<BINARY><STREAM href='rows.bin'/></BINARY>"))),
                 "another file"));
  CHECK(mentions(refusal(votable(repeated("<GROUP>", formats::max_nesting))), "nest deeper"));
  CHECK(mentions(refusal("<!DOCTYPE VOTABLE [<!ENTITY a 'b'>]><VOTABLE/>"), "entities"));
  CHECK(mentions(refusal(votable("<INFO name='QUERY_STATUS' value='ERROR'/>")), "query"));
}

}  // namespace
}  // namespace starcat::test
