#include "clients/web/vizier/vizier.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "clients/web/backend/answer.hpp"
#include "clients/web/backend/failure.hpp"
#include "clients/web/vizier/separated_writer.hpp"
#include "clients/web/vizier/statement.hpp"
#include "plugins/http/votable_document.hpp"
#include "store/formats/decoding/strings.hpp"

namespace starcat::vizier {
namespace {

constexpr std::pair<std::string_view, std::string_view> nicknames[] = {
    {"2mass 2mass-psc", "II/246"}, {"tyc2 tycho-2", "I/259"}, {"hip", "I/239"},
    {"gaia-dr3", "I/355"},         {"gaia-edr3", "I/350"},    {"gaia-dr2", "I/345"}};

// A table of VizieR's, or the catalogue that holds it (I/259), or one of ours.
const web::PublishedTable& find_source(std::span<const web::PublishedTable> tables,
                                       std::string_view source) {
  std::string_view name = source;
  for (const auto& [words, catalog] : nicknames) {
    if (formats::is_one_of(source, words)) name = catalog;
  }
  std::vector<std::string_view> known;
  for (const web::PublishedTable& table : tables) {
    if (table.schema != web::own_schema && table.schema != web::vizier_schema) continue;
    const std::string_view catalog = std::string_view(table.name).substr(0, table.name.rfind('/'));
    if (table.name == source ||
        (table.schema == web::vizier_schema &&
         (equal_ignoring_case(table.name, name) || equal_ignoring_case(catalog, name)))) {
      return table;
    }
    if (table.is_listed) known.push_back(table.name);
  }
  fail(ErrorCode::bad_request, "there is no catalogue {}; there are {}", formats::excerpt(source),
       fmt::join(known, ", "));
}

std::string_view resource_in(std::string_view votable) {
  votable = votable.substr(0, votable.rfind("</VOTABLE>"));
  return votable.substr(votable.find("<RESOURCE"));
}

// Several tables share the limits of one answer.
std::string answer_request(web::Turn& turn, const Request& request, bool as_votable) {
  web::TableList sources;
  for (const std::string& name : request.sources)
    sources.push_back(&find_source(*turn.tables, name));
  web::Limits share = turn.limits;
  share.answer_mb = std::max<std::uint64_t>(share.answer_mb / sources.size(), 1);
  web::Turn part(turn.daemon, share, turn.deadline);

  std::string document;
  for (const Statement& statement : statements_for(request, sources)) {
    const std::string& name = statement.tables.front().name;
    const auto make = [&](std::ostream& out, adql::Outcome so_far) {
      if (!as_votable) return make_separated_writer(out, name, statement.formats, request.style);
      if (sources.size() > 1) so_far.epoch.reset();  // each COOSYS would have the same ID
      return web::writer_of("votable", name)(out, so_far);
    };
    web::Answer answer = web::answer_query(part, statement.adql, web::list_of({statement.tables}),
                                           request.max_rows, make);
    std::vector<std::string>& notes = answer.outcome.notes;
    notes.insert(notes.end(), request.notes.begin(), request.notes.end());
    if (as_votable) {
      answer.add_remarks_to_votable();
      document += resource_in(answer.document);
    } else {
      document += with_comments(std::move(answer));
    }
  }
  return as_votable ? http::votable_of(document) : document;
}

}  // namespace

http::Response respond(web::Backend& backend, const http::Request& request, std::string_view path) {
  if (!request.is_get() && request.method != "POST")
    return http::method_not_allowed("GET, HEAD, POST");
  const bool as_votable = path == "/votable";
  try {
    if (!as_votable && path != "/asu-tsv") {
      fail(ErrorCode::not_found, "/viz-bin{} is not supported; use asu-tsv or votable",
           formats::excerpt(path));
    }
    const Request asked = read_request(request, backend.limits.rows);
    std::string document;
    backend.take_turn([&](web::Turn& turn) { document = answer_request(turn, asked, as_votable); });
    return {200, as_votable ? "text/xml" : "text/plain; charset=utf-8", std::move(document)};
  } catch (const std::exception& error) {
    const web::Failure failure = web::report_failure("ASU", error);
    // SCAMP would take a comment, which is VizieR's way, for an empty sky.
    if (!as_votable)
      return http::plain_text(formats::printable(failure.message) + '\n', failure.status);
    return {failure.status, "text/xml", http::error_votable(failure.message)};
  }
}

}  // namespace starcat::vizier
