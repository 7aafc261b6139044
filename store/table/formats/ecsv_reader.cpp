// Astropy's ECSV: a YAML header in comments, then delimited text.
#include <yaml-cpp/yaml.h>

#include "store/table/formats/header.hpp"
#include "store/table/formats/limits.hpp"
#include "store/table/formats/readers.hpp"
#include "store/table/formats/spelling.hpp"
#include "store/table/formats/text_table.hpp"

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

}  // namespace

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
  TableHeader header = {.format = "ecsv"};
  for (const char* key : {"epoch", "EPOCH", "equinox", "EQUINOX"}) {
    add_keyword(header, key, scalar(entry(root, "meta"), key));
  }
  for (const YAML::Node& node : datatypes) {
    format.columns.push_back(column_of(node));
    add_keyword(header, "system", scalar(entry(node, "meta"), "CoosysSystem"));
    add_keyword(header, "epoch", scalar(entry(node, "meta"), "CoosysEpoch"));
  }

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
