#include "store/catalog/manifest.hpp"

#include <xxhash.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "store/catalog/file.hpp"
#include "store/catalog/parts/core_rows.hpp"
#include "store/error.hpp"

namespace starcat {

NLOHMANN_JSON_SERIALIZE_ENUM(ColumnType, {{ColumnType::boolean, "boolean"},
                                          {ColumnType::int16, "int16"},
                                          {ColumnType::int32, "int32"},
                                          {ColumnType::int64, "int64"},
                                          {ColumnType::float32, "float32"},
                                          {ColumnType::float64, "float64"},
                                          {ColumnType::text, "text"}})
NLOHMANN_JSON_SERIALIZE_ENUM(Comparison, {{Comparison::equal, "="},
                                          {Comparison::not_equal, "!="},
                                          {Comparison::less, "<"},
                                          {Comparison::less_equal, "<="},
                                          {Comparison::greater, ">"},
                                          {Comparison::greater_equal, ">="},
                                          {Comparison::is_null, "is null"},
                                          {Comparison::is_not_null, "is not null"}})
NLOHMANN_JSON_SERIALIZE_ENUM(Slot::Coding, {{Slot::Coding::integer, "integer"},
                                            {Slot::Coding::thousandths, "thousandths"},
                                            {Slot::Coding::float32, "float32"},
                                            {Slot::Coding::float64, "float64"},
                                            {Slot::Coding::text, "text"}})

// These member names are the keys in the file: renaming one changes the format.
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(ColumnInfo, name, type, unit, ucd, description)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Roles, id, ra, dec, mag, pm_ra_cosdec, pm_dec, parallax)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Condition, column, comparison, value)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(QualityRule, condition, null_passes)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(BandEstimate, name, base, blue, red, min_color, max_color,
                                   coefficients, description)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Slot, column, coding, width)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Origin, source, url, credit, terms)

namespace {

using nlohmann::json;

constexpr std::string_view magic = "starcat-manifest ";
constexpr std::uint64_t max_manifest_bytes = 64 << 20;

std::string first_line(std::string_view body) {
  return fmt::format("{}{} {:016x}\n", magic, format_version,
                     XXH3_64bits(body.data(), body.size()));
}

json coverage_document(const Coverage& coverage) {
  json document = {{"south_deg", coverage.south_deg},
                   {"north_deg", coverage.north_deg},
                   {"thinning", coverage.thinning}};
  if (coverage.brightest) document["brightest"] = *coverage.brightest;
  if (coverage.faintest) document["faintest"] = *coverage.faintest;
  return document;
}

Coverage coverage_from(const json& document) {
  Coverage coverage;
  document.at("south_deg").get_to(coverage.south_deg);
  document.at("north_deg").get_to(coverage.north_deg);
  document.at("thinning").get_to(coverage.thinning);
  if (document.contains("brightest")) coverage.brightest = document.at("brightest").get<double>();
  if (document.contains("faintest")) coverage.faintest = document.at("faintest").get<double>();
  return coverage;
}

Manifest from_document(const json& document) {
  Manifest manifest;
  document.at("generation").get_to(manifest.generation);
  manifest.fingerprint = document.value("fingerprint", manifest.generation);
  document.at("rows").get_to(manifest.rows);
  document.at("partition_rows").get_to(manifest.partition_rows);
  document.at("slots").get_to(manifest.slots);
  manifest.home = document.at("home").get<std::string>();
  Schema& schema = manifest.schema;
  document.at("columns").get_to(schema.columns);
  document.at("roles").get_to(schema.roles);
  document.at("preset").get_to(schema.preset);
  document.at("quality").get_to(schema.quality);
  document.at("estimates").get_to(schema.estimates);
  schema.name_columns = document.value("name_columns", schema.name_columns);
  schema.origin = document.value("origin", schema.origin);
  if (document.contains("coverage")) schema.coverage = coverage_from(document.at("coverage"));
  if (const json& epoch = document.at("epoch"); !epoch.is_null()) {
    schema.epoch = checked_epoch({epoch.get<double>()});
  }
  for (const Part part : all_parts) {
    const json& record = document.at("parts").at(std::string(part_name(part)));
    manifest.parts[part] = {record.at("tablespace").get<std::string>(),
                            record.at("directory").get<std::string>(),
                            record.at("bytes").get<std::uint64_t>()};
  }
  return manifest;
}

}  // namespace

std::uint64_t fingerprint_of(Manifest manifest, const std::vector<std::uint64_t>& contents) {
  manifest.generation = manifest.fingerprint = 0;
  manifest.parts.clear();
  manifest.home.clear();
  manifest.schema.origin = {};
  const std::string text = encode_manifest(manifest) + json(contents).dump();
  return XXH3_64bits(text.data(), text.size()) >> 11 | 1;  // 53 bits survive any JSON reader
}

std::string encode_manifest(const Manifest& manifest) {
  const Schema& schema = manifest.schema;
  json document;
  document["generation"] = manifest.generation;
  document["fingerprint"] = manifest.fingerprint;
  document["rows"] = manifest.rows;
  document["partition_rows"] = manifest.partition_rows;
  document["slots"] = manifest.slots;
  document["home"] = manifest.home.string();
  document["columns"] = schema.columns;
  document["roles"] = schema.roles;
  document["preset"] = schema.preset;
  document["quality"] = schema.quality;
  document["estimates"] = schema.estimates;
  document["epoch"] = schema.epoch ? json(schema.epoch->value) : json();
  // Absent where they say nothing, so that every release gives such a catalogue one fingerprint.
  if (!schema.name_columns.empty()) document["name_columns"] = schema.name_columns;
  if (schema.coverage != Coverage()) document["coverage"] = coverage_document(schema.coverage);
  if (schema.origin != Origin()) document["origin"] = schema.origin;
  for (const auto& [part, record] : manifest.parts) {
    json& entry = document["parts"][std::string(part_name(part))];
    entry["tablespace"] = record.tablespace;
    entry["directory"] = record.directory.string();
    entry["bytes"] = record.bytes;
  }
  const std::string body = document.dump(1, ' ', false, json::error_handler_t::replace) + "\n";
  return first_line(body) + body;
}

Manifest decode_manifest(std::string_view text) {
  if (!text.starts_with(magic)) fail(ErrorCode::damaged, "it does not begin as a manifest does");
  if (!text.starts_with(fmt::format("{}{} ", magic, format_version))) {
    fail(ErrorCode::damaged,
         "it is not of format version {}: it is corrupt, or from a later starcat", format_version);
  }
  const std::string_view body = text.substr(text.find('\n') + 1);
  if (text.substr(0, text.size() - body.size()) != first_line(body)) {
    fail(ErrorCode::damaged, "it fails its checksum");
  }
  try {
    Manifest manifest = from_document(json::parse(body));
    if (manifest.generation == 0 || manifest.fingerprint == 0 || manifest.rows > max_rows) {
      fail(ErrorCode::damaged, "its generation or row count is impossible");
    }
    check_partition_rows(manifest.partition_rows);
    check_schema(manifest.schema);
    check_slots(manifest.schema, manifest.slots);
    return manifest;
  } catch (const std::exception& error) {
    fail(ErrorCode::damaged, "it makes no sense: {}", error.what());
  }
}

Manifest read_manifest(const Tablespaces& tablespaces, const std::string& name) {
  const std::filesystem::path path = manifest_path(tablespaces, name);
  const std::optional<File> file = File::open(path);
  if (!file) {
    fail(ErrorCode::not_found, "there is no catalogue '{}' in {}", name,
         path.parent_path().string());
  }
  std::string text(std::min(file->stamp().bytes, max_manifest_bytes), '\0');
  file->read(0, text.data(), text.size());
  try {
    return decode_manifest(text);
  } catch (const Error& error) {
    fail(ErrorCode::damaged, "{} cannot be used: {}; restore it or import again", path.string(),
         error.what());
  }
}

void check_partition_rows(std::uint32_t rows) {
  if (rows == 0 || rows % leaf_rows != 0 || rows > max_partition_rows) {
    fail(ErrorCode::bad_request, "a partition cannot have {} rows; give a multiple of {} up to {}",
         rows, leaf_rows, max_partition_rows);
  }
}

std::filesystem::path manifest_path(const Tablespaces& tablespaces, const std::string& name) {
  check_catalog_name(name);
  return tablespace_directory(tablespaces, default_tablespace) / (name + ".manifest");
}

std::filesystem::path part_path(const Tablespaces& tablespaces, const std::string& name,
                                const Manifest& manifest, Part part) {
  const PartRecord& record = manifest.parts.at(part);
  const std::string file = fmt::format("{}.{:016x}.{}", name, manifest.generation, part_name(part));
  const auto named = tablespaces.find(record.tablespace);
  if (named != tablespaces.end()) return named->second / file;
  // A backup has all its files in one folder, and must not lean on the original's.
  const auto beside = tablespace_directory(tablespaces, default_tablespace) / file;
  std::error_code ignored;
  return is_copy(tablespaces, manifest) && exists(beside, ignored) ? beside
                                                                   : record.directory / file;
}

bool is_copy(const Tablespaces& tablespaces, const Manifest& manifest) {
  std::error_code ignored;
  return !equivalent(manifest.home, tablespace_directory(tablespaces, default_tablespace), ignored);
}

std::vector<std::string> catalog_names(const Tablespaces& tablespaces) {
  const std::filesystem::path& directory = tablespace_directory(tablespaces, default_tablespace);
  std::error_code error;
  std::vector<std::string> names;
  for (const auto& entry : std::filesystem::directory_iterator(directory, error)) {
    const std::string name = entry.path().stem();
    if (entry.path().extension() == ".manifest" && is_catalog_name(name)) names.push_back(name);
  }
  if (error) {
    fail(ErrorCode::not_found, "cannot list the catalogues in {}: {}", directory.string(),
         error.message());
  }
  std::sort(names.begin(), names.end());
  return names;
}

}  // namespace starcat
