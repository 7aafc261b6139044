// One typed column in memory.
#pragma once

#include <cmath>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace starcat {

// The values travel on the wire, so the list only grows.
enum class ColumnType : std::uint8_t { boolean, int16, int32, int64, float32, float64, text };

constexpr bool is_integer(ColumnType type) { return type <= ColumnType::int64; }
constexpr bool is_real(ColumnType type) {
  return type == ColumnType::float32 || type == ColumnType::float64;
}
std::string_view type_name(ColumnType type);

struct ColumnInfo {
  std::string name;
  ColumnType type = ColumnType::float64;
  std::string unit = {};
  std::string ucd = {};
  std::string description = {};
  friend bool operator==(const ColumnInfo&, const ColumnInfo&) = default;
};

// Whatever their declared width, booleans and integers are held as int64 and reals as double, so
// code has three kinds of value to handle: integer, real and text (UTF-8). A null real is NaN; a
// null integer reads as 0 and a null text as empty.
class Column {
 public:
  Column() = default;
  explicit Column(ColumnInfo about) : info(std::move(about)) {}
  // These adopt whole arrays. `nulls` is empty, or one byte a row. `text_ends` holds the offset
  // just past each row's text. They throw bad_request if the arrays disagree.
  Column(ColumnInfo about, std::vector<double> reals);
  Column(ColumnInfo about, std::vector<std::int64_t> integers,
         std::vector<std::uint8_t> nulls = {});
  Column(ColumnInfo about, std::string characters, std::vector<std::uint32_t> text_ends,
         std::vector<std::uint8_t> nulls = {});

  ColumnType type() const { return info.type; }
  std::size_t size() const { return integers_.size() + reals_.size() + text_ends_.size(); }

  bool is_null(std::size_t row) const {
    return is_real(type()) ? std::isnan(reals_[row]) : !nulls_.empty() && nulls_[row] != 0;
  }
  std::int64_t integer(std::size_t row) const { return integers_[row]; }
  double real(std::size_t row) const { return reals_[row]; }
  std::string_view text(std::size_t row) const {
    const std::uint32_t begin = row == 0 ? 0 : text_ends_[row - 1];
    return {characters_.data() + begin, text_ends_[row] - begin};
  }
  // An integer or a real as a double; NaN for null or text.
  double number(std::size_t row) const;
  // Any value in the shortest spelling that reads back the same; empty for null.
  std::string to_string(std::size_t row) const;

  void add_integer(std::int64_t value) {
    integers_.push_back(value);
    if (!nulls_.empty()) nulls_.push_back(0);
  }
  void add_real(double value) { reals_.push_back(value); }
  void add_text(std::string_view value);  // throws too_large past 4 GiB in all
  void add_null();
  // Copies one value, converting it if this column's type is the wider (see `common_type`).
  void add_from(const Column& other, std::size_t row);
  // The same for every row.
  void add_all(const Column& other);
  void reserve(std::size_t rows);

  // The whole arrays, for bulk copies. Those of the other kinds are empty.
  std::span<const std::int64_t> integers() const { return integers_; }
  std::span<const double> reals() const { return reals_; }
  std::string_view characters() const { return characters_; }
  std::span<const std::uint32_t> text_ends() const { return text_ends_; }
  std::span<const std::uint8_t> nulls() const { return nulls_; }  // may be empty

  ColumnInfo info;  // the type may change only within its kind

 private:
  std::vector<std::int64_t> integers_;
  std::vector<double> reals_;
  std::string characters_;
  std::vector<std::uint32_t> text_ends_;
  std::vector<std::uint8_t> nulls_;
};

// The narrowest type that holds values of both: integers widen, then become float64, then text.
// Integers beyond 2^53 do not survive as float64; `fits_float64` tells.
ColumnType common_type(ColumnType a, ColumnType b);
constexpr bool fits_float64(std::int64_t value) {
  return value >= -(std::int64_t{1} << 53) && value <= std::int64_t{1} << 53;
}

}  // namespace starcat
