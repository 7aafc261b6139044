// Astropy's ECSV: a YAML header in comments, then delimited text.
#include <yaml-cpp/yaml.h>

#include <cmath>

#include "store/formats/decoding/number.hpp"
#include "store/formats/decoding/strings.hpp"
#include "store/formats/header.hpp"
#include "store/formats/limits.hpp"
#include "store/formats/readers.hpp"
#include "store/formats/text/astropy.hpp"
#include "store/formats/text/text_table.hpp"

namespace starcat::formats {
namespace {

// The value of a key in a mapping, or in the list of mappings that astropy writes to keep order.
YAML::Node entry(const YAML::Node& node, const char* key) {
  if (node.IsMap() && node[key]) return node[key];
  if (node.IsSequence()) {
    std::size_t seen = 0;
    for (const YAML::Node& item : node) {
      if (item.IsMap() && item[key]) return item[key];
      if (++seen == max_columns) break;
    }
  }
  return {};
}

// Aliases can repeat a long scalar in every column, so its length is capped.
std::string scalar(const YAML::Node& node, const char* key) {
  constexpr std::size_t longest = 4096;
  const YAML::Node value = entry(node, key);
  if (!value.IsScalar()) return "";
  std::string text;
  append_as_utf8(text, std::string_view(value.Scalar()).substr(0, longest));
  return text;
}

ColumnType type_of(std::string_view datatype) {
  if (datatype == "bool") return ColumnType::boolean;
  if (is_one_of(datatype, "int8 uint8 int16")) return ColumnType::int16;
  if (is_one_of(datatype, "uint16 int32")) return ColumnType::int32;
  if (is_one_of(datatype, "uint32 int64 uint64")) return ColumnType::int64;
  if (is_one_of(datatype, "float16 float32")) return ColumnType::float32;
  return datatype.starts_with("float") ? ColumnType::float64 : ColumnType::text;
}

TextColumn column_of(const YAML::Node& node) {
  const ColumnType type = type_of(scalar(node, "datatype"));
  return {.info = {.name = scalar(node, "name"),
                   .type = type,
                   .unit = scalar(node, "unit"),
                   .ucd = scalar(entry(node, "meta"), "ucd"),
                   .description = single_spaced(scalar(node, "description"))},
          .declared = true,
          .null_text = "null"};  // as Gaia's bulk files have it
}

// Only `datatype` and `delimiter` are needed, and archives put ill-formed YAML under `meta`.
YAML::Node load(std::string_view file, const std::string& yaml) {
  try {
    return YAML::Load(yaml);
  } catch (const YAML::Exception& error) {
    const std::size_t meta = yaml.find("\nmeta:");
    if (meta != std::string::npos && meta > yaml.find("\ndatatype:")) {
      return load(file, yaml.substr(0, meta));
    }
    refuse(file, "line {}: the ECSV header is not valid YAML: {}", error.mark.line + 1,
           printable(error.msg));
  }
}

std::string uncommented(std::string_view comments) {
  std::string yaml;
  while (!comments.empty()) {
    std::string_view line = take_line(comments);
    if (line.starts_with("# ") && !contains(line, "%ECSV")) yaml += line.substr(2);
    yaml += '\n';
  }
  return yaml;
}

// A frame that no year alone describes is named, so that it is never taken for J2000 or B1950.
std::string equinox_of(const YAML::Node& coordinate) {
  std::string frame = excerpt(scalar(coordinate, "frame"));
  if (frame == "icrs") return "J2000";
  if (frame != "fk4" && frame != "fk5") return frame;
  const YAML::Node time = entry(coordinate, "equinox");
  if (time.IsNull()) return frame == "fk4" ? "B1950" : "J2000";
  const Number day = parse_number(scalar(time, "jd1")), part = parse_number(scalar(time, "jd2"));
  if (!day.is_number() || !part.is_number()) return "unknown";
  const double date = day.real + part.real;
  const auto rounded = [](double year) { return std::round(year * 1000) / 1000; };
  if (frame == "fk5") return fmt::format("J{}", rounded(2000 + (date - 2451545) / 365.25));
  const double year = rounded(1900 + (date - 2415020.31352) / 365.242198781);
  return year == 1950 ? "B1950" : fmt::format("B{} of FK4", year);
}

// A SkyCoord called "coord" is stored as the columns "coord.ra" and "coord.dec".
void add_frames(const YAML::Node& root, TableHeader& header) {
  const YAML::Node objects = entry(entry(root, "meta"), "__serialized_columns__");
  if (!objects.IsMap()) return;
  std::map<std::string, std::pair<std::string, std::string>> frames;
  std::size_t seen = 0;
  for (const auto& object : objects) {
    if (++seen > max_columns) break;
    const std::string frame = excerpt(scalar(object.second, "frame"));
    if (!frame.empty()) frames[object.first.Scalar()] = {frame, equinox_of(object.second)};
  }
  if (frames.empty()) return;

  // Files that are imported together are compared by the equinox of the whole table. It becomes
  // that of a SkyCoord, so the other columns keep the present one as their own.
  std::string& of_table = header.keywords["equinox"];
  for (const ColumnInfo& column : header.columns) {
    const auto frame = frames.find(column.name.substr(0, column.name.rfind('.')));
    const bool framed = frame != frames.end();
    if (framed) add_keyword(header, "system:" + column.name, frame->second.first);
    header.keywords["equinox:" + lower_case(column.name)] =
        framed ? frame->second.second : of_table;
  }
  if (of_table.empty()) of_table = frames.begin()->second.second;
}

}  // namespace

void add_astropy_frames(const std::string& yaml, TableHeader& header) {
  if (!contains(yaml, "SkyCoord")) return;
  try {
    if (yaml.size() <= max_yaml_bytes) return add_frames(YAML::Load(yaml), header);
  } catch (const YAML::Exception& error) {
    refuse(header.file, "the frame of its SkyCoord cannot be read: {}", printable(error.msg));
  }
  refuse(header.file, "astropy's header is longer than the limit of {} bytes", max_yaml_bytes);
}

bool is_ecsv(std::string_view start) { return trim(start).starts_with("# %ECSV"); }

Reader open_ecsv(Text text, const ReadOptions& options) {
  const std::string yaml = uncommented(text.take_header("#"));
  if (yaml.size() > max_yaml_bytes)
    refuse(text.name(), "the ECSV header is longer than the limit of {} bytes", max_yaml_bytes);
  const YAML::Node root = load(text.name(), yaml);
  const YAML::Node datatypes = entry(root, "datatype");
  if (!datatypes.IsSequence()) refuse(text.name(), "the ECSV header has no datatype list");
  check_width(text.name(), datatypes.size());

  const std::string delimiter = scalar(root, "delimiter");
  TextFormat format = {.dialect = {.delimiter = delimiter.empty() ? ' ' : delimiter.front()}};
  TableHeader header = {.file = text.name(), .format = "ecsv"};
  for (const char* key : {"epoch", "EPOCH", "equinox", "EQUINOX"}) {
    add_keyword(header, key, scalar(entry(root, "meta"), key));
  }
  for (const YAML::Node& node : datatypes) {
    format.columns.push_back(column_of(node));
    header.columns.push_back(format.columns.back().info);
    add_keyword(header, "system", scalar(entry(node, "meta"), "CoosysSystem"));
    add_keyword(header, "epoch", scalar(entry(node, "meta"), "CoosysEpoch"));
  }
  add_astropy_frames(yaml, header);

  const std::string_view lines = text.peek_lines();
  RecordSplitter splitter(lines, format.dialect);
  Cells names;
  if (!splitter.next(names) || names.size() != format.columns.size()) {
    refuse(text.name(), "line {} names {} columns, but the ECSV header describes {}", text.line(),
           names.size(), format.columns.size());
  }
  format.header_record = splitter.record();
  return read_text_rows(std::move(text), std::move(format), std::move(header), options);
}

}  // namespace starcat::formats
