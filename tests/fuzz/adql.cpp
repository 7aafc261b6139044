// Any text is refused as ADQL, or becomes SQL that SQLite finds no fault in.
#include "clients/web/adql/run.hpp"
#include "clients/web/adql/translate.hpp"

namespace starcat {
namespace {

// A query of a catalogue gets as far as being planned. One of an upload runs to its end.
struct NoDaemon : protocol::Responder {
  protocol::Reply respond(const protocol::Request& /*request*/) override {
    return {protocol::Failure{ErrorCode::not_found, "there is no daemon"}};
  }
};

std::vector<web::PublishedTable> make_tables() {
  using enum ColumnType;
  const std::vector<ColumnInfo> columns = {
      {"id", int64}, {"ra"}, {"dec"}, {"mag"}, {"pmra"}, {"pmdec", float32}, {"flag", text}};
  std::vector<web::PublishedTable> tables =
      web::publish({{.name = "gaia",
                     .rows = 100,
                     .epoch = JulianYear{2016},
                     .preset = "gaia",
                     .columns = columns,
                     .roles = {"id", "ra", "dec", "mag", "pmra", "pmdec"}}});
  Table rows = {std::vector<Column>(columns.begin(), columns.end())};
  for (Column& column : rows.columns) {
    for (const int value : {0, 10, 89}) {
      if (is_integer(column.type())) column.add_integer(value);
      if (is_real(column.type())) column.add_real(value);
      if (column.type() == text) column.add_text(std::to_string(value));
    }
    column.add_null();
  }
  tables.push_back(web::publish_rows("TAP_UPLOAD", "up", std::move(rows)));
  return tables;
}

// The faults of a translation that are the query's own: a bad value, or one of SQLite's limits.
bool is_excused(const Error& error) {
  const std::string_view message = error.what();
  for (const char* start :
       {"starcat_", "tangent_size: ", "fJ2", "column '", "integer overflow", "LIKE or GLOB pattern",
        "string or blob too big", "the statement is nested", "Expression tree is too large",
        "too many", "at most 64 tables"}) {
    if (message.starts_with(start)) return true;
  }
  return error.code() == ErrorCode::not_found || error.code() == ErrorCode::timed_out;
}

void try_query(std::string_view query) {
  static const std::vector<web::PublishedTable> all = make_tables();
  static const web::TableList tables = web::list_of({all});
  try {
    adql::translate(adql::parse(query), tables, 100);
  } catch (const Error& error) {
    if (error.code() == ErrorCode::internal) throw;
    return;
  }
  try {
    NoDaemon daemon;
    adql::run(query, tables, daemon, {Deadline::Clock::now() + std::chrono::milliseconds(200)}, 100,
              [](const Table&, const adql::Outcome&) { return true; });
  } catch (const Error& error) {
    if (!is_excused(error)) throw;
  }
}

}  // namespace
}  // namespace starcat

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  starcat::try_query({reinterpret_cast<const char*>(data), size});
  return 0;
}
