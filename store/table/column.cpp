#include "store/table/column.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <limits>

#include "store/error.hpp"

namespace starcat {
namespace {

void require(bool consistent, const ColumnInfo& info) {
  if (!consistent) fail(ErrorCode::bad_request, "the arrays of column {} disagree", info.name);
}

// A float32 holding 15.963 should widen to 15.963, not to 15.963000297546387.
double widened(float value) {
  std::array<char, 32> digits;
  const char* end = std::to_chars(digits.begin(), digits.end(), value).ptr;
  double wide = value;
  std::from_chars(digits.data(), end, wide);
  return wide;
}

}  // namespace

std::string_view type_name(ColumnType type) {
  constexpr std::array names{"boolean", "int16", "int32", "int64", "float32", "float64", "text"};
  return names.at(static_cast<std::size_t>(type));
}

ColumnType common_type(ColumnType a, ColumnType b) {
  const ColumnType wider = std::max(a, b);
  return wider == ColumnType::float32 && a != b ? ColumnType::float64 : wider;
}

Column::Column(ColumnInfo about, std::vector<double> reals)
    : info(std::move(about)), reals_(std::move(reals)) {
  require(is_real(type()), info);
}

Column::Column(ColumnInfo about, std::vector<std::int64_t> integers,
               std::vector<std::uint8_t> nulls)
    : info(std::move(about)), integers_(std::move(integers)), nulls_(std::move(nulls)) {
  require(is_integer(type()) && (nulls_.empty() || nulls_.size() == size()), info);
}

Column::Column(ColumnInfo about, std::string characters, std::vector<std::uint32_t> text_ends,
               std::vector<std::uint8_t> nulls)
    : info(std::move(about)),
      characters_(std::move(characters)),
      text_ends_(std::move(text_ends)),
      nulls_(std::move(nulls)) {
  require(type() == ColumnType::text && (nulls_.empty() || nulls_.size() == size()), info);
  require(std::is_sorted(text_ends_.begin(), text_ends_.end()), info);
  require((text_ends_.empty() ? 0 : text_ends_.back()) == characters_.size(), info);
}

double Column::number(std::size_t row) const {
  if (is_real(type())) return reals_[row];
  return type() == ColumnType::text || is_null(row) ? NAN : static_cast<double>(integers_[row]);
}

std::string Column::to_string(std::size_t row) const {
  if (is_null(row)) return {};
  switch (type()) {
    case ColumnType::boolean: return integers_[row] != 0 ? "true" : "false";
    case ColumnType::float32: return fmt::format("{}", static_cast<float>(reals_[row]));
    case ColumnType::float64: return fmt::format("{}", reals_[row]);
    case ColumnType::text: return std::string(text(row));
    default: return std::to_string(integers_[row]);
  }
}

void Column::add_text(std::string_view value) {
  if (characters_.size() + value.size() > std::numeric_limits<std::uint32_t>::max()) {
    fail(ErrorCode::too_large, "column {} holds over 4 GiB of text", info.name);
  }
  characters_ += value;
  text_ends_.push_back(static_cast<std::uint32_t>(characters_.size()));
  if (!nulls_.empty()) nulls_.push_back(0);
}

void Column::add_null() {
  if (is_real(type())) return add_real(NAN);
  if (is_integer(type())) {
    add_integer(0);
  } else {
    add_text({});
  }
  nulls_.resize(size());
  nulls_.back() = 1;
}

void Column::add_from(const Column& other, std::size_t row) {
  if (other.is_null(row)) {
    add_null();
  } else if (is_integer(type())) {
    add_integer(other.integer(row));
  } else if (type() == ColumnType::float64 && other.type() == ColumnType::float32) {
    add_real(widened(static_cast<float>(other.real(row))));
  } else if (is_real(type())) {
    add_real(other.number(row));
  } else if (other.type() == ColumnType::text) {
    add_text(other.text(row));
  } else {
    add_text(other.to_string(row));
  }
}

void Column::add_all(const Column& other) {
  if (type() != other.type() || type() == ColumnType::text) {
    for (std::size_t row = 0; row < other.size(); ++row) add_from(other, row);
    return;
  }
  if (!other.nulls_.empty()) {
    nulls_.resize(size());
    nulls_.insert(nulls_.end(), other.nulls_.begin(), other.nulls_.end());
  }
  integers_.insert(integers_.end(), other.integers_.begin(), other.integers_.end());
  reals_.insert(reals_.end(), other.reals_.begin(), other.reals_.end());
  if (!nulls_.empty()) nulls_.resize(size());
}

void Column::reserve(std::size_t rows) {
  if (is_integer(type())) {
    integers_.reserve(rows);
  } else if (is_real(type())) {
    reals_.reserve(rows);
  } else {
    text_ends_.reserve(rows);
  }
}

}  // namespace starcat
