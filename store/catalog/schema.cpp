#include "store/catalog/schema.hpp"

#include <set>

#include "store/error.hpp"

namespace starcat {
namespace {

ColumnType type_of(const Schema& schema, const std::string& name, std::string_view use) {
  const auto column = find_stored(schema, name);
  if (!column) fail(ErrorCode::bad_request, "there is no column '{}' to use as {}", name, use);
  return schema.columns[*column].type;
}

void check_numeric(const Schema& schema, const std::string& name, std::string_view use) {
  if (type_of(schema, name, use) == ColumnType::text) {
    fail(ErrorCode::bad_request, "column '{}' holds text, so it cannot be used as {}", name, use);
  }
}

void check_roles(const Schema& schema) {
  const Roles& roles = schema.roles;
  type_of(schema, roles.id, "the id");
  for (const std::string& name : {roles.ra, roles.dec}) {
    if (type_of(schema, name, "a coordinate") != ColumnType::float64 || roles.ra == roles.dec) {
      fail(ErrorCode::bad_request, "RA and Dec must be two float64 columns, and '{}' is not", name);
    }
  }
  if (!roles.mag.empty()) check_numeric(schema, roles.mag, "the magnitude");
  if (!roles.parallax.empty()) check_numeric(schema, roles.parallax, "the parallax");
  if (!roles.pm_ra_cosdec.empty() || !roles.pm_dec.empty()) {
    check_numeric(schema, roles.pm_ra_cosdec, "the motion in RA");
    check_numeric(schema, roles.pm_dec, "the motion in Dec");
  }
}

}  // namespace

std::optional<std::uint32_t> find_stored(const Schema& schema, std::string_view name) {
  for (std::uint32_t column = 0; column < schema.columns.size(); ++column) {
    if (schema.columns[column].name == name) return column;
  }
  return std::nullopt;
}

EpochColumn epoch_column_kind(const ColumnInfo& info) {
  std::string key;
  for (const char c : info.name.substr(0, info.name.find_first_of("(["))) {
    if (std::isalnum(c & 0xFF) != 0) key += static_cast<char>(std::tolower(c));
  }
  if (key == "refepoch" || key == "referenceepoch" || info.ucd == "meta.ref;time.epoch") {
    return EpochColumn::reference;
  }
  for (const char* plain : {"epoch", "ep", "epochyr", "pmepoch", "posepoch", "coordepoch"}) {
    if (key == plain) return EpochColumn::plain;
  }
  return EpochColumn::none;
}

void check_schema(const Schema& schema) {
  std::set<std::string_view> names;
  for (const ColumnInfo& column : schema.columns) {
    if (column.name.empty()) fail(ErrorCode::bad_request, "a column has no name");
    if (!names.insert(column.name).second) {
      fail(ErrorCode::bad_request, "two columns are named '{}'", column.name);
    }
  }
  check_roles(schema);
  for (const std::string& name : schema.core_columns) type_of(schema, name, "a core column");
  for (const std::string& name : schema.name_columns) type_of(schema, name, "a column of names");
  for (const QualityRule& rule : schema.quality) {
    type_of(schema, rule.condition.column, "a measure of quality");
  }
  for (const BandEstimate& estimate : schema.estimates) {
    for (const std::string& name : {estimate.base, estimate.blue, estimate.red}) {
      check_numeric(schema, name, "a magnitude");
    }
    if (!(estimate.min_color <= estimate.max_color)) {
      fail(ErrorCode::bad_request, "the estimate '{}' has no range of colour", estimate.name);
    }
  }
}

}  // namespace starcat
