#include "plugins/conesearch/search.hpp"

#include <algorithm>
#include <array>
#include <sstream>

#include "plugins/http/parameters.hpp"
#include "plugins/http/votable_document.hpp"
#include "protocol/paging.hpp"
#include "store/formats/writer.hpp"

namespace starcat::conesearch {
namespace {

// Of a result's first three columns. Clients look for these obsolete words, and for no others.
constexpr std::array main_ucds = {"ID_MAIN", "POS_EQ_RA_MAIN", "POS_EQ_DEC_MAIN"};

double degrees(const http::Parameters& parameters, std::string_view name, double least,
               double most) {
  if (const auto value = parameters.degrees(name, least, most)) return *value;
  fail(ErrorCode::bad_request, "{} is missing; give RA, DEC and SR in degrees", name);
}

protocol::Columns columns_for(double verbosity) {
  if (verbosity <= 1) return {.names = {"id", "ra", "dec"}, .only = true};
  return {.all = verbosity >= 3};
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
    const std::string reason = fmt::format("only the nearest {} stars are listed", *request.limit);
    http::insert_after_table(document, http::query_status("OVERFLOW", reason));
  }
  return document;
}

}  // namespace

std::string search(protocol::Responder& daemon, const std::string& catalog, std::string_view query,
                   std::uint64_t max_rows) {
  try {
    http::Parameters parameters;
    parameters.add_encoded(query);
    const Position center{degrees(parameters, "RA", -360, 360),
                          degrees(parameters, "DEC", -90, 90)};
    const Angle radius = Angle::degrees(degrees(parameters, "SR", 0, 180));
    const std::uint64_t limit = parameters.rows("MAXREC", max_rows).value_or(max_rows);
    const bool columns_only = radius == Angle() || limit == 0;
    return votable_of(daemon,
                      {.view = {.catalog = catalog},
                       .shape = Cone{center, radius},
                       .columns = columns_for(parameters.number("VERB").value_or(2)),
                       .limit = columns_only ? 1 : limit},
                      columns_only);
  } catch (const std::exception& error) {
    return http::error_votable(error.what());
  }
}

}  // namespace starcat::conesearch
