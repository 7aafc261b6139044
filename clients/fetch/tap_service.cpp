#include "clients/fetch/tap_service.hpp"

#include "store/formats/votable/xml_parser.hpp"
#include "store/ingest/columns/names.hpp"

namespace starcat::fetch {
namespace {

// What an answer says of itself, before its rows or after them.
class QueryStatus final : formats::XmlHandler {
 public:
  explicit QueryStatus(const std::filesystem::path& file) {
    try {
      formats::Text text(formats::ByteStream(file), std::nullopt);
      const std::string_view start = text.peek(256);
      text.skip(std::min(start.find('<'), start.size()));
      formats::XmlParser parser(text, *this);
      for (bool more = true; more;) more = parser.advance();
      is_whole = is_votable;
    } catch (const Error& problem) {
      if (problem.code() != ErrorCode::bad_input) throw;
    }
  }

  bool is_votable = false, is_whole = false, has_overflowed = false;
  std::optional<std::string> error;

 private:
  void start(std::string_view element, formats::Attributes attributes) override {
    is_votable = is_votable || element == "VOTABLE";
    if (element != "INFO" || attributes["name"] != "QUERY_STATUS") return;
    has_overflowed = has_overflowed || attributes["value"] == "OVERFLOW";
    in_error_ = attributes["value"] == "ERROR";
    if (in_error_) error.emplace();
  }

  void end(std::string_view) override { in_error_ = false; }

  void characters(std::string_view text) override {
    constexpr std::size_t most_bytes = 400;
    if (in_error_ && error && error->size() < most_bytes) *error += text.substr(0, most_bytes);
  }

  bool in_error_ = false;
};

// The standard has no code for it, so each service has its own words.
bool tells_of_time_out(std::string_view error) {
  return ingest::contains_any(formats::lower_case(error),
                              "timeout|time-out|time out|timed out|time limit|too long");
}

}  // namespace

bool ask_tap(const std::string& url, const std::string& query, std::uint64_t most_rows,
             const std::filesystem::path& file, const Attempt& attempt) {
  const HttpStatus http = attempt.link.ask(
      fmt::format("{}/sync?REQUEST=doQuery&LANG=ADQL&FORMAT=votable&MAXREC={}&QUERY={}", url,
                  most_rows, url_escaped(query)),
      file, attempt.watch);
  const QueryStatus status(file);
  const std::string words = formats::single_spaced(formats::printable(status.error.value_or("")));
  if (status.error && http.code != 429 && http.code < 502) {
    if (tells_of_time_out(words))
      throw Setback(Setback::Kind::silence, "the service says: " + words);
    if (http.code != 408) fail(ErrorCode::bad_request, "the service says: {}", words);
  }
  if (!http.is_ok()) http.raise(words);
  if (status.is_whole) return status.has_overflowed;
  if (status.is_votable) throw Setback(Setback::Kind::cut, "the VOTable breaks off");
  throw Setback(Setback::Kind::bad_data, "the answer is not a VOTable");
}

}  // namespace starcat::fetch
