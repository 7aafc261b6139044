#include "clients/fetch/sources/source.hpp"

#include <algorithm>

#include "clients/fetch/built_in_sources.hpp"
#include "clients/fetch/sources/checksum.hpp"
#include "config/yaml.hpp"
#include "store/catalog/placement.hpp"
#include "store/formats/decoding/number.hpp"
#include "store/formats/decoding/strings.hpp"

namespace starcat::fetch {
namespace {

constexpr std::size_t most_files = 100'000;

// As an odometer does, in digits or in small letters. False if it has run out.
bool count_up(std::string& counter) {
  for (auto wheel = counter.rbegin(); wheel != counter.rend(); ++wheel) {
    if (*wheel != '9' && *wheel != 'z') return ++*wheel != 0;
    *wheel = *wheel == '9' ? '0' : 'a';
  }
  return false;
}

std::vector<std::string> spelt_out(const YamlNode& node) {
  const std::string& text = node.text();
  const std::size_t open = text.find('{'), dots = text.find("..", open), end = text.find('}', dots);
  if (open == text.npos) return {text};
  if (end == text.npos) node.refuse("write a range as {00..19} or {aaa..ace}");
  std::string counter = text.substr(open + 1, dots - open - 1);
  const std::string last = text.substr(dots + 2, end - dots - 2);
  std::vector<std::string> names;
  do {
    names.push_back(text.substr(0, open) + counter + text.substr(end + 1));
    if (counter == last) return names;
  } while (names.size() < most_files && count_up(counter));
  node.refuse(fmt::format("its range does not reach {} within {} names", last, most_files));
}

std::vector<std::string> texts_in(const YamlNode& list) {
  std::vector<std::string> texts;
  for (const YamlNode& item : list.items()) texts.push_back(item.text());
  return texts;
}

FileGroup read_group(const YamlNode& node) {
  node.allow_keys({"names", "layout", "dec", "checksum"});
  FileGroup group{.names = spelt_out(node.at("names"))};
  if (const YamlNode* layout = node.find("layout")) {
    group.layout = Layout(layout->choice({"any", "zones", "ordered", "healpix8", "companion"}));
  }
  if (const YamlNode* dec = node.find("dec")) {
    if (dec->items().size() != 2) dec->refuse("write it as [SOUTH, NORTH]");
    group.south_deg = dec->items()[0].number();
    group.north_deg = dec->items()[1].number();
    if (group.south_deg >= group.north_deg) dec->refuse("the southern limit comes first");
  }
  if (const YamlNode* checksum = node.find("checksum")) {
    group.checksum = formats::lower_case(checksum->text());
    if (!is_checksum(group.checksum)) checksum->refuse("give an MD5 or SHA-256 in hexadecimal");
  }
  return group;
}

void amend_tap(const YamlNode& node, TapTable& tap) {
  node.allow_keys({"tables", "id", "dec", "mag", "level", "most_rows"});
  for (const YamlNode& value : node.entries()) {
    const std::string& key = value.key();
    if (key == "tables") tap.names = texts_in(value);
    if (key == "id") tap.id = value.text();
    if (key == "dec") tap.dec = value.text();
    if (key == "mag") tap.mag = value.text();
    if (key == "level") tap.level = static_cast<int>(value.integer(0, 7));
    if (key == "most_rows") tap.most_rows = value.integer(1, 10'000'000);
  }
  if (tap.names.empty() || tap.id.empty() || tap.dec.empty() || tap.mag.empty() ||
      tap.most_rows == 0) {
    node.refuse("it needs tables, id, dec, mag and most_rows");
  }
}

double size_in(const YamlNode& node) {
  const double size = node.number();
  if (size <= 0 || size > 1e12) node.refuse("it must be over 0, and at most 1e12");
  return size;
}

std::map<double, double> read_depths(const YamlNode& node) {
  std::map<double, double> rows_to_mag;
  for (const YamlNode& rows : node.entries()) {
    const formats::Number magnitude = formats::parse_number(rows.key());
    if (!magnitude.is_number()) rows.refuse("the key must be a magnitude");
    rows_to_mag[magnitude.real] = size_in(rows);
  }
  return rows_to_mag;
}

// An empty value takes an optional key away.
void amend_key(const YamlNode& value, Source& source) {
  const std::string& key = value.key();
  const auto unless_empty = [&value](auto read) {
    return value.is_null() ? std::nullopt : std::optional(read());
  };
  const auto text = [&value] { return value.is_null() ? "" : value.text(); };
  if (key == "title") source.title = text();
  if (key == "name") source.catalog = text();
  if (key == "url") source.url = text();
  if (key == "credit") source.credit = text();
  if (key == "terms") source.terms = text();
  if (key == "checksums") source.checksums = text();
  if (key == "preset") source.preset = text();
  if (key == "columns") source.columns = texts_in(value);
  if (key == "epoch") source.epoch = unless_empty([&] { return JulianYear{value.number()}; });
  if (key == "faintest") source.faintest = unless_empty([&] { return value.number(); });
  if (key == "rows") source.rows = unless_empty([&] { return value.integer(1, INT64_MAX); });
  if (key == "about_rows" || (key == "rows" && source.rows)) source.about_rows = size_in(value);
  if (key == "row_bytes") source.row_bytes = size_in(value);
  if (key == "stored_row_bytes") source.stored_row_bytes = size_in(value);
  if (key == "rows_to_mag") source.rows_to_mag = read_depths(value);
  if (key == "tap") amend_tap(value, source.tap ? *source.tap : source.tap.emplace());
  if (key == "files") {
    source.files.clear();
    for (const YamlNode& group : value.items()) source.files.push_back(read_group(group));
  }
}

void amend_sources(const YamlNode& document, std::vector<Source>& sources) {
  for (const YamlNode& node : document.entries()) {
    node.allow_keys({"title", "name", "url", "credit", "terms", "tap", "files", "checksums",
                     "preset", "epoch", "columns", "faintest", "rows", "about_rows", "row_bytes",
                     "stored_row_bytes", "rows_to_mag"});
    auto source = std::ranges::find(sources, node.key(), &Source::name);
    if (source == sources.end()) {
      source = sources.insert(source, Source{.name = node.key(), .catalog = node.key()});
    }
    for (const YamlNode& value : node.entries()) amend_key(value, *source);
    node.located([&] { check_catalog_name(source->catalog); });
    if (source->epoch) node.located([&] { return checked_epoch(*source->epoch); });
    if (source->url.empty()) node.refuse("it needs a url");
    if (source->tap.has_value() != source->files.empty()) node.refuse("give either tap or files");
    if (source->tap && source->columns.empty()) node.refuse("a query needs its columns");
  }
}

}  // namespace

std::vector<Source> load_sources(const std::vector<std::filesystem::path>& amendments) {
  std::vector<Source> sources;
  amend_sources(parse_yaml(built_in_sources, "the built-in sources"), sources);
  for (const std::filesystem::path& file : amendments) amend_sources(load_yaml(file), sources);
  return sources;
}

const Source& find_source(const std::vector<Source>& sources, std::string_view name) {
  std::vector<std::string_view> names;
  for (const Source& source : sources) {
    if (source.name == name) return source;
    names.push_back(source.name);
  }
  fail(ErrorCode::bad_request, "there is no source '{}'; {}", name, suggest(name, names));
}

}  // namespace starcat::fetch
