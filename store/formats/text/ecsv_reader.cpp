// Astropy's ECSV: a YAML header in comments, then delimited text.
#include <yaml-cpp/yaml.h>

#include <algorithm>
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

// Of an astropy Time, to a thousandth of a year.
std::optional<double> year_of(const YAML::Node& time, bool besselian) {
  const Number day = parse_number(scalar(time, "jd1")), part = parse_number(scalar(time, "jd2"));
  if (!day.is_number() || !part.is_number()) return std::nullopt;
  const double date = day.real + part.real;
  const double year =
      besselian ? 1900 + (date - 2415020.31352) / 365.242198781 : 2000 + (date - 2451545) / 365.25;
  return std::round(year * 1000) / 1000;
}

// A frame that no year alone describes is named, so that it is never taken for J2000 or B1950.
std::string equinox_of(const YAML::Node& coordinate) {
  std::string frame = excerpt(scalar(coordinate, "frame"));
  if (frame == "icrs") return "J2000";
  if (!is_one_of(frame, "fk4 fk4noeterms fk5")) return frame;
  const bool besselian = frame != "fk5";
  const YAML::Node time = entry(coordinate, "equinox");
  if (time.IsNull()) return besselian ? "B1950" : "J2000";
  const std::optional<double> year = year_of(time, besselian);
  return year ? fmt::format("{}{}", besselian ? 'B' : 'J', *year) : "unknown";
}

struct AstropyFrame {
  std::string system, equinox;
  std::optional<double> epoch;
};

// A SkyCoord called "coord" is stored as the columns "coord.ra" and "coord.dec".
void add_frames(const YAML::Node& root, TableHeader& header) {
  const YAML::Node objects = entry(entry(root, "meta"), "__serialized_columns__");
  if (!objects.IsMap()) return;
  std::map<std::string, AstropyFrame> frames;
  std::size_t seen = 0;
  for (const auto& object : objects) {
    if (++seen > max_columns) break;
    const std::string frame = excerpt(scalar(object.second, "frame"));
    if (frame.empty()) continue;
    frames[object.first.Scalar()] = {frame, equinox_of(object.second),
                                     year_of(entry(object.second, "obstime"), false)};
  }
  if (frames.empty()) return;

  // Files that are imported together are compared by the equinox of the whole table. It becomes
  // that of a SkyCoord, so the other columns keep the present one as their own.
  std::string& of_table = header.keywords["equinox"];
  for (const ColumnInfo& column : header.columns) {
    const auto frame = frames.find(column.name.substr(0, column.name.rfind('.')));
    const bool framed = frame != frames.end();
    if (framed) add_keyword(header, "system:" + column.name, frame->second.system);
    if (framed && frame->second.epoch) {
      add_keyword(header, "epoch:" + column.name, fmt::format("{}", *frame->second.epoch));
    }
    header.keywords["equinox:" + lower_case(column.name)] =
        framed ? frame->second.equinox : of_table;
  }
  if (of_table.empty()) of_table = frames.begin()->second.equinox;
}

// The table's own, as astropy carries them over from FITS, and then those of STILTS's columns.
void add_frame_keywords(const YAML::Node& root, TableHeader& header) {
  const YAML::Node meta = entry(root, "meta");
  for (const char* key : {"epoch", "EPOCH", "JEPOCH", "ref_epoch"}) {
    add_keyword(header, "epoch", scalar(meta, key));
  }
  for (const char* key : {"equinox", "EQUINOX"}) add_keyword(header, key, scalar(meta, key));
  add_keyword(header, "system", scalar(meta, "RADESYS"));
  for (const YAML::Node& column : entry(root, "datatype")) {
    for (const std::string key : {"System", "Equinox", "Epoch"}) {
      const std::string value = scalar(entry(column, "meta"), ("Coosys" + key).c_str());
      add_keyword(header, key + ':' + scalar(column, "name"), value);
      if (key == "Epoch") add_keyword(header, key, value);
    }
  }
}

// The names above the rows must be the header's. In another order, units would go astray.
void check_names(const Text& text, const Cells& names, TableHeader& header) {
  if (names.size() != header.columns.size()) {
    refuse(text.name(), "line {} names {} columns, but the ECSV header describes {}", text.line(),
           names.size(), header.columns.size());
  }
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (names[i] == trim(header.columns[i].name)) continue;
    const std::string difference =
        fmt::format("line {} calls column {} '{}', but the ECSV header calls it '{}'", text.line(),
                    i + 1, excerpt(names[i]), excerpt(header.columns[i].name));
    if (std::ranges::count(header.columns, names[i], &ColumnInfo::name) > 0) {
      refuse(text.name(), "{}", difference);
    }
    if (header.notes.empty()) header.notes.push_back(difference + ", which stands");
  }
}

}  // namespace

void add_astropy_descriptions(const std::string& yaml, std::vector<TextColumn>& columns) {
  if (yaml.size() > max_yaml_bytes) return;
  std::map<std::string, ColumnInfo> described;
  try {
    const YAML::Node datatypes = entry(YAML::Load(yaml), "datatype");
    if (!datatypes.IsSequence() || datatypes.size() > max_columns) return;
    for (const YAML::Node& node : datatypes) described[scalar(node, "name")] = column_of(node).info;
  } catch (const YAML::Exception&) {
    return;
  }
  for (TextColumn& column : columns) {
    const ColumnInfo& more = described[column.info.name];
    if (!more.description.empty()) column.info.description = more.description;
    if (column.info.unit.empty()) column.info.unit = more.unit;
    if (column.info.ucd.empty()) column.info.ucd = more.ucd;
  }
}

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
  for (const YAML::Node& node : datatypes) {
    format.columns.push_back(column_of(node));
    header.columns.push_back(format.columns.back().info);
  }
  add_frame_keywords(root, header);
  add_astropy_frames(yaml, header);

  const std::string_view lines = text.peek_lines();
  RecordSplitter splitter(lines, format.dialect);
  Cells names;
  if (!splitter.next(names)) names.clear();
  check_names(text, names, header);
  format.header_record = splitter.record();
  return read_text_rows(std::move(text), std::move(format), std::move(header), options);
}

}  // namespace starcat::formats
