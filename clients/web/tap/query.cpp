#include "clients/web/tap/query.hpp"

#include "clients/web/backend/answer.hpp"
#include "clients/web/tap/schema.hpp"
#include "clients/web/tap/uploads.hpp"
#include "plugins/http/votable_document.hpp"
#include "store/formats/decoding/strings.hpp"

namespace starcat::tap {
namespace {

std::string query_in(const http::Parameters& parameters) {
  const std::string request = parameters.text("REQUEST").value_or("doQuery");
  if (!equal_ignoring_case(request, "doQuery")) {
    fail(ErrorCode::bad_request, "REQUEST={} is not supported", formats::excerpt(request));
  }
  const auto language = parameters.text("LANG"), query = parameters.text("QUERY");
  if (!language) fail(ErrorCode::bad_request, "LANG is missing; give LANG=ADQL");
  if (!formats::is_one_of(*language, "adql adql-2.0 adql-2.1")) {
    fail(ErrorCode::bad_request, "LANG={} is not supported; give LANG=ADQL",
         formats::excerpt(*language));
  }
  if (!query) fail(ErrorCode::bad_request, "QUERY is missing");
  return *query;
}

const ResultFormat& format_in(const http::Parameters& parameters) {
  std::string asked =
      parameters.text("RESPONSEFORMAT").value_or(parameters.text("FORMAT").value_or("votable"));
  std::erase(asked, ' ');
  for (const ResultFormat& format : result_formats) {
    if (equal_ignoring_case(asked, format.name) || equal_ignoring_case(asked, format.media_type) ||
        formats::is_one_of(asked, format.other_names)) {
      return format;
    }
  }
  fail(ErrorCode::bad_request,
       "the format {} is not supported; use votable, csv, tsv, ecsv or fits",
       formats::excerpt(asked));
}

// Other formats have no place for remarks, and a client looks at no header. So an answer that is
// shorter than was asked for is refused.
http::Response with_remarks_as_headers(web::Answer answer, const ResultFormat& format,
                                       std::optional<double> rows_asked) {
  if (answer.outcome.is_cut && rows_asked != static_cast<double>(answer.outcome.rows)) {
    fail(ErrorCode::too_large,
         "OVERFLOW: {}, which {} cannot say; ask for votable, or give a MAXREC that is no larger",
         answer.overflow(), format.name);
  }
  http::Response response = {200, std::string(format.media_type), std::move(answer.document)};
  response.headers["Query-Status"] = answer.outcome.is_cut ? "OVERFLOW" : "OK";
  for (const std::string& note : answer.outcome.notes) {
    std::string& notes = response.headers["Query-Warning"];
    notes += (notes.empty() ? "" : ". ") + formats::printable(note);
  }
  return response;
}

}  // namespace

http::Response run_query(web::Turn& turn, const http::Parameters& parameters) {
  const std::string query = query_in(parameters);
  const ResultFormat& format = format_in(parameters);
  const std::uint64_t most = turn.limits.rows;
  const std::uint64_t max_rows = parameters.rows("MAXREC", most).value_or(most);

  std::vector<web::PublishedTable> added = read_uploads(parameters);
  // Most queries have no use for these, which take longer to make than a small search.
  if (formats::contains(formats::lower_case(query), "tap_schema")) {
    std::ranges::move(schema_tables(*turn.tables), std::back_inserter(added));
  }
  web::Answer answer = web::answer_query(turn, query, web::list_of({*turn.tables, added}), max_rows,
                                         web::writer_of(std::string(format.name), "result"));
  if (format.name != "votable") {
    return with_remarks_as_headers(std::move(answer), format, parameters.number("MAXREC"));
  }
  answer.add_remarks_to_votable();
  return {200, std::string(format.media_type), std::move(answer.document)};
}

http::Response error_document(const web::Failure& failure) {
  return {failure.status, std::string(result_formats[0].media_type),
          http::votable_of("<RESOURCE type=\"results\">\n" +
                           http::query_status("ERROR", failure.message) + "</RESOURCE>\n")};
}

}  // namespace starcat::tap
