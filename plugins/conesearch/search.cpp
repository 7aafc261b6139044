#include "plugins/conesearch/search.hpp"

#include <algorithm>
#include <array>
#include <sstream>

#include "plugins/kit/settings.hpp"
#include "protocol/paging.hpp"
#include "store/formats/votable/xml.hpp"
#include "store/formats/writer.hpp"

namespace starcat::conesearch {
namespace {

// Of a result's first three columns. Clients look for these obsolete words, and for no others.
constexpr std::array main_ucds = {"ID_MAIN", "POS_EQ_RA_MAIN", "POS_EQ_DEC_MAIN"};

std::optional<double> find_number(const Parameters& parameters, std::string_view name) {
  std::optional<double> found;
  for (const auto& [key, text] : parameters) {
    if (!equal_ignoring_case(key, name) || text.empty()) continue;
    const auto value = plugin::read_number(text);
    if (!value) fail(ErrorCode::bad_request, "{} must be a decimal number, not '{}'", name, text);
    if (found && found != value) fail(ErrorCode::bad_request, "{} is given twice", name);
    found = value;
  }
  return found;
}

double degrees(const Parameters& parameters, std::string_view name, double least, double most) {
  const auto value = find_number(parameters, name);
  if (!value) fail(ErrorCode::bad_request, "{} is missing; give RA, DEC and SR in degrees", name);
  if (*value < least || *value > most) {
    fail(ErrorCode::bad_request, "{} must be from {} to {} degrees, not {}", name, least, most,
         *value);
  }
  return *value;
}

protocol::Columns columns_for(double verbosity) {
  if (verbosity <= 1) return {.names = {"id", "ra", "dec"}, .only = true};
  return {.all = verbosity >= 3};
}

std::uint64_t row_limit(const Parameters& parameters, std::uint64_t max_rows) {
  const auto asked = find_number(parameters, "MAXREC");
  if (!asked) return max_rows;
  if (*asked < 0 || *asked != std::floor(*asked)) {
    fail(ErrorCode::bad_request, "MAXREC must be a number of rows, not {}", *asked);
  }
  return static_cast<std::uint64_t>(std::min(*asked, static_cast<double>(max_rows)));
}

Column as_text(const Column& column) {
  ColumnInfo info = column.info;
  info.type = ColumnType::text;
  Column text(info);
  for (std::size_t row = 0; row < column.size(); ++row) text.add_text(column.to_string(row));
  return text;
}

// The standard wants the id as text, and each main UCD exactly once.
void conform(Table& table) {
  if (table.columns[0].type() != ColumnType::text) table.columns[0] = as_text(table.columns[0]);
  for (std::size_t i = 0; i < table.columns.size(); ++i) {
    std::string& ucd = table.columns[i].info.ucd;
    const auto is_this = [&](const char* main) { return equal_ignoring_case(ucd, main); };
    if (i < main_ucds.size()) {
      ucd = main_ucds[i];
    } else if (std::any_of(main_ucds.begin(), main_ucds.end(), is_this)) {
      ucd.clear();
    }
  }
}

std::string votable_of(protocol::Responder& daemon, const protocol::Search& request,
                       bool columns_only) {
  std::ostringstream out;
  std::unique_ptr<TableWriter> writer;
  bool truncated = false;
  protocol::for_each_page(daemon, request, [&](protocol::Stars& page) {
    if (columns_only) page.table = take(page.table, {});
    truncated = truncated || (page.truncated && !columns_only);
    conform(page.table);
    if (!writer) {
      writer = make_writer(
          out, {.format = "votable", .table_name = request.view.catalog, .epoch = page.epoch});
    }
    writer->write(page.table);
  });
  writer->finish();

  std::string document = std::move(out).str();
  if (truncated) {
    document.insert(document.rfind("</RESOURCE>"),
                    fmt::format("<INFO name=\"QUERY_STATUS\" value=\"OVERFLOW\">"
                                "only the nearest {} stars are listed</INFO>\n",
                                *request.limit));
  }
  return document;
}

std::string error_document(std::string_view message) {
  return fmt::format(R"(<?xml version="1.0" encoding="UTF-8"?>
<VOTABLE version="1.3" xmlns="http://www.ivoa.net/xml/VOTable/v1.3">
<INFO ID="Error" name="Error" value="{}"/>
<RESOURCE type="results"/>
</VOTABLE>
)",
                     xml_escaped(message));
}

}  // namespace

std::string search(protocol::Responder& daemon, const std::string& catalog,
                   const Parameters& parameters, std::uint64_t max_rows) {
  try {
    const Position center{degrees(parameters, "RA", -360, 360),
                          degrees(parameters, "DEC", -90, 90)};
    const Angle radius = Angle::degrees(degrees(parameters, "SR", 0, 180));
    const std::uint64_t limit = row_limit(parameters, max_rows);
    const bool columns_only = radius == Angle() || limit == 0;
    return votable_of(daemon,
                      {.view = {.catalog = catalog},
                       .shape = Cone{center, radius},
                       .columns = columns_for(find_number(parameters, "VERB").value_or(2)),
                       .limit = columns_only ? 1 : limit},
                      columns_only);
  } catch (const std::exception& error) {
    return error_document(error.what());
  }
}

}  // namespace starcat::conesearch
