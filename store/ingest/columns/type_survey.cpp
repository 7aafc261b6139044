#include "store/ingest/columns/type_survey.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "store/formats/decoding/number.hpp"
#include "store/ingest/columns/cells.hpp"

namespace starcat::ingest {
namespace {

bool is_text_for_its_zeros(const Column& column) {
  using Kind = formats::Number::Kind;
  bool any_padded = false;
  for (std::size_t row = 0; row < column.size(); ++row) {
    if (is_blank(column, row)) continue;
    const formats::Number number = formats::parse_number(column.text(row));
    const bool whole = number.kind == Kind::whole || number.kind == Kind::padded;
    if (!whole || !fits_float64(number.whole)) return false;
    any_padded = any_padded || number.kind == Kind::padded;
  }
  return any_padded;
}

}  // namespace

TypeSurvey::TypeSurvey(const TableHeader& header, std::optional<std::size_t> id) : id_(id) {
  for (const ColumnInfo& info : header.columns) seen_.push_back({info.name});
}

void TypeSurvey::see(std::size_t place, const Column& values, Spelling spelling) {
  Seen& seen = seen_[place];
  if (values.type() == ColumnType::text) {
    if (seen.words || (spelling != Spelling::kept && !has_values(values))) return;
    (is_text_for_its_zeros(values) ? seen.padded : seen.words) = true;
    return;
  }
  seen.respelled = seen.respelled || spelling != Spelling::kept;
  if (!has_values(values)) return;
  if (place == id_ && (is_real(values.type()) || spelling == Spelling::lost)) seen.words = true;
  (is_real(values.type())                 ? seen.reals
   : values.type() == ColumnType::boolean ? seen.booleans
                                          : seen.integers) = true;
  seen.long_integers =
      seen.long_integers ||
      (values.type() == ColumnType::int64 && !std::ranges::all_of(values.integers(), fits_float64));
}

ColumnTypes TypeSurvey::needed() const {
  ColumnTypes types;
  for (const Seen& seen : seen_) {
    const bool text = seen.words || (seen.reals ? seen.long_integers : seen.padded) ||
                      (seen.booleans && (seen.integers || seen.reals || seen.padded));
    if (text && seen.respelled) types[seen.name] = ColumnType::text;
    if (!text && seen.padded) types[seen.name] = ColumnType::float64;
  }
  return types;
}

std::vector<std::string> TypeSurvey::notes() const {
  std::vector<std::string> notes;
  for (const auto& [name, type] : needed()) {
    notes.push_back(fmt::format(
        "{} is text, but numbers in it have lost their spelling (1.50 is 1.5), as a pipe of over "
        "{} MiB cannot be read again; give a file to keep it",
        name, formats::max_recorded_bytes >> 20));
  }
  return notes;
}

}  // namespace starcat::ingest
