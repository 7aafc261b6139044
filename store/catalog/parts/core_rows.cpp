#include "store/catalog/parts/core_rows.hpp"

#include "store/catalog/parts/decimal.hpp"
#include "store/error.hpp"
#include "store/invariant.hpp"

namespace starcat {
namespace {

using Coding = Slot::Coding;

// An integer slot is 1 to 8 bytes of two's complement, whose lowest value means null. A column that
// needs that value of int64 itself gets a ninth byte, which says whether it is null.
constexpr std::uint32_t flagged_width = 9;
constexpr std::size_t longest_number_text = 24;

std::int64_t null_integer(std::uint32_t width) { return INT64_MIN >> (64 - 8 * width); }

void put_integer(char* at, std::uint32_t width, std::optional<std::int64_t> value) {
  if (width == flagged_width) at[--width] = value ? 0 : 1;
  const std::int64_t stored = value.value_or(null_integer(width));
  STARCAT_ASSERT(stored >= null_integer(width) && stored <= ~null_integer(width));
  std::memcpy(at, &stored, width);
}

// A field comes after the position's 16 bytes, so the 8 that end with it are within its record.
inline std::optional<std::int64_t> get_integer(const std::byte* at, std::uint32_t width) {
  if (width == flagged_width) {
    return at[8] == std::byte{0} ? std::optional(load_at<std::int64_t>(at)) : std::nullopt;
  }
  const std::int64_t value = load_at<std::int64_t>(at + width - 8) >> (64 - 8 * width);
  return value == null_integer(width) ? std::nullopt : std::optional(value);
}

inline double get_number(const std::byte* at, const Slot& slot) {
  if (slot.coding == Coding::float64) return load_at<double>(at);
  if (slot.coding == Coding::float32) return load_at<float>(at);
  if (slot.coding == Coding::integer) {
    const auto value = get_integer(at, slot.width);
    return value ? static_cast<double>(*value) : NAN;
  }
  const auto digits = load_at<std::int32_t>(at);
  return digits == INT32_MIN ? NAN : from_decimal(digits, 1000);
}

void put(char* at, const Slot& slot, const Column& column, std::size_t row) {
  switch (slot.coding) {
    case Coding::integer:
      return put_integer(at, slot.width,
                         column.is_null(row) ? std::nullopt : std::optional(column.integer(row)));
    case Coding::thousandths:
      return store_at(at, to_thousandths(column.real(row)).value_or(INT32_MIN));
    case Coding::float32: return store_at(at, static_cast<float>(column.real(row)));
    case Coding::float64: return store_at(at, column.real(row));
    case Coding::text:  // its length plus one, or 0 for null; then its bytes
      if (column.is_null(row)) return;
      STARCAT_ASSERT(column.text(row).size() < slot.width);
      *at = static_cast<char>(column.text(row).copy(at + 1, slot.width - 1) + 1);
  }
}

bool fits(const Slot& slot, ColumnType type) {
  switch (slot.coding) {
    case Coding::integer: return is_integer(type) && slot.width >= 1 && slot.width <= flagged_width;
    case Coding::thousandths: return type == ColumnType::float64 && slot.width == 4;
    case Coding::float32: return type == ColumnType::float32 && slot.width == 4;
    case Coding::float64: return type == ColumnType::float64 && slot.width == 8;
    default: return type == ColumnType::text && slot.width - 1 <= max_core_text_bytes;
  }
}

}  // namespace

void SlotSizer::see(const Column& piece) {
  for (const std::int64_t value : piece.integers()) {
    const auto bits = static_cast<std::uint64_t>(value);
    largest_integer_ = std::max(largest_integer_, value < 0 ? -bits : bits);
  }
  for (const double value : piece.reals()) {
    if (!all_thousandths_) break;
    all_thousandths_ = std::isnan(value) || to_thousandths(value).has_value();
  }
  if (piece.type() != ColumnType::text) {
    for (std::size_t row = 0; row < piece.size() && !some_not_text_; ++row) {
      some_not_text_ = !piece.is_null(row);
    }
  }
  for (std::size_t row = 0; row < piece.text_ends().size(); ++row) {
    longest_text_ = std::max(longest_text_, piece.text(row).size());
  }
}

std::optional<Slot> SlotSizer::slot(std::uint32_t column, ColumnType type) const {
  if (is_integer(type)) {
    const auto bits = static_cast<std::uint32_t>(std::bit_width(largest_integer_));
    return Slot{column, Coding::integer, bits / 8 + 1};
  }
  if (type == ColumnType::float32) return Slot{column, Coding::float32, 4};
  if (type == ColumnType::float64) {
    return all_thousandths_ && largest_integer_ < 2'000'000 ? Slot{column, Coding::thousandths, 4}
                                                            : Slot{column, Coding::float64, 8};
  }
  const std::size_t longest = std::max(longest_text_, some_not_text_ ? longest_number_text : 0);
  if (longest > max_core_text_bytes) return std::nullopt;
  return Slot{column, Coding::text, static_cast<std::uint32_t>(longest + 1)};
}

std::uint32_t record_bytes(std::span<const Slot> slots) {
  std::uint32_t bytes = 0;
  for (const Slot& slot : slots) bytes += slot.width;
  return bytes;
}

void check_slots(const Schema& schema, std::span<const Slot> slots) {
  const auto holds = [&](const Slot& slot, const std::string& name) {
    return schema.columns[slot.column].name == name;
  };
  const auto has = [&](const std::string& name) {
    return name.empty() ||
           std::any_of(slots.begin(), slots.end(), [&](auto& slot) { return holds(slot, name); });
  };
  const auto sound = [&](const Slot& slot) {
    return slot.column < schema.columns.size() && fits(slot, schema.columns[slot.column].type);
  };
  const Roles& roles = schema.roles;
  if (slots.size() < 2 || !std::all_of(slots.begin(), slots.end(), sound) ||
      !holds(slots[0], roles.ra) || !holds(slots[1], roles.dec) ||
      record_bytes(slots.first(2)) != sizeof(Position) || !has(roles.mag) ||
      !has(roles.pm_ra_cosdec) || !has(roles.pm_dec)) {
    fail(ErrorCode::bad_request, "the core's slots do not fit the columns");
  }
}

void encode_records(const Table& table, std::span<const Slot> slots, std::string& records) {
  const std::size_t width = record_bytes(slots), rows = table.rows();
  std::size_t offset = records.size();
  records.resize(offset + rows * width);
  for (const Slot& slot : slots) {
    for (std::size_t row = 0; row < rows; ++row) {
      put(&records[offset + row * width], slot, table.columns[slot.column], row);
    }
    offset += slot.width;
  }
}

CoreRows::CoreRows(const PartFile& file, const Manifest& manifest)
    : file_(file), records_(file.contents().data()), record_bytes_(record_bytes(manifest.slots)) {
  if (file.contents().size() != manifest.rows * record_bytes_) {
    file.fail_corrupt("its size does not fit its rows");
  }
  std::uint32_t offset = 0;
  for (const Slot& slot : manifest.slots) {
    fields_.push_back({slot, offset});
    offset += slot.width;
  }
}

const CoreRows::Field* CoreRows::field(std::uint32_t column) const {
  for (const Field& field : fields_) {
    if (field.column == column) return &field;
  }
  return nullptr;
}

double CoreRows::number(const Field& field, Row row) const {
  return get_number(record(row) + field.offset, field);
}

template <typename Take>
void CoreRows::for_each(std::span<const Row> rows, std::uint32_t offset, Take take) const {
  constexpr std::size_t lead = 24;
  spend(2 * rows.size());
  const std::byte* fields = records_ + offset;
  const std::size_t stride = record_bytes_, rest = stride - offset - 1;
  const auto fetch = [=](Row row) {
    if (row == no_row) return;
    __builtin_prefetch(fields + row * stride);
    __builtin_prefetch(fields + row * stride + rest);  // its other fields are often wanted next
  };
  for (const Row row : rows.first(std::min(lead, rows.size()))) fetch(row);
  std::size_t checked_from = 1, checked_to = 0;  // where a record may begin in the last one's block
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (i + lead < rows.size()) fetch(rows[i + lead]);
    const std::size_t at = part_header_bytes + rows[i] * stride;
    if (at < checked_from || at > checked_to) [[unlikely]] {
      if (rows[i] == no_row) {
        take(i, nullptr);
        continue;
      }
      record(rows[i]);
      checked_from = at / part_block_bytes * part_block_bytes;
      const std::size_t end = part_header_bytes + file_.contents().size();
      checked_to = std::max(std::min(checked_from + part_block_bytes, end), stride) - stride;
    }
    take(i, fields + rows[i] * stride);
  }
}

void CoreRows::positions(std::span<const Row> rows, double* lon_deg, double* lat_deg) const {
  for_each(rows, 0, [=](std::size_t i, const std::byte* at) {
    const Position position = at == nullptr ? Position{NAN, NAN} : load_at<Position>(at);
    lon_deg[i] = position.lon_deg;
    lat_deg[i] = position.lat_deg;
  });
}

void CoreRows::numbers(const Field& field, std::span<const Row> rows, double* values) const {
  for_each(rows, field.offset, [values, slot = Slot(field)](std::size_t i, const std::byte* at) {
    values[i] = at == nullptr ? NAN : get_number(at, slot);
  });
}

void CoreRows::integers(const Field& field, std::span<const Row> rows, std::int64_t* values,
                        std::uint8_t* nulls) const {
  for_each(rows, field.offset, [=, width = field.width](std::size_t i, const std::byte* at) {
    const auto value = at == nullptr ? std::nullopt : get_integer(at, width);
    values[i] = value.value_or(0);
    nulls[i] = value ? 0 : 1;
  });
}

void CoreRows::fill(std::span<const std::pair<const Field*, Column*>> wanted,
                    std::span<const Row> rows) const {
  struct Values {
    std::vector<double> reals;
    std::vector<std::int64_t> integers;
    std::vector<std::uint8_t> nulls;
  };
  std::vector<Values> all(wanted.size());
  for (std::size_t i = 0; i < wanted.size(); ++i) {
    const bool is_whole = wanted[i].first->coding == Coding::integer;
    all[i].reals.resize(is_whole ? 0 : rows.size());
    all[i].integers.resize(is_whole ? rows.size() : 0);
    all[i].nulls.resize(all[i].integers.size());
  }
  in_stretches(rows.size(), [&](std::size_t begin, std::size_t end) {
    constexpr std::size_t most = 256;  // records, which stay in the nearest cache
    for (std::size_t first = begin; first < end; first += most) {
      const std::span<const Row> some = rows.subspan(first, std::min(most, end - first));
      for (std::size_t i = 0; i < wanted.size(); ++i) {
        auto& [reals, whole, nulls] = all[i];
        reals.empty() ? integers(*wanted[i].first, some, &whole[first], &nulls[first])
                      : numbers(*wanted[i].first, some, &reals[first]);
      }
    }
  });
  for (std::size_t i = 0; i < wanted.size(); ++i) {
    auto& [reals, whole, nulls] = all[i];
    if (nulls.empty() || std::memchr(nulls.data(), 1, nulls.size()) == nullptr) nulls.clear();
    Column& column = *wanted[i].second;
    column = is_real(column.type())
                 ? Column(std::move(column.info), std::move(reals))
                 : Column(std::move(column.info), std::move(whole), std::move(nulls));
  }
}

Column CoreRows::texts(const Field& field, ColumnInfo info, std::span<const Row> rows) const {
  spend(10 * rows.size());
  Column column(std::move(info));
  column.reserve(rows.size());
  for_each(rows, field.offset, [&](std::size_t, const std::byte* at) {
    const std::uint32_t used =
        at == nullptr ? 0 : std::min(std::to_integer<std::uint32_t>(*at), field.width);
    used > 0 ? column.add_text({reinterpret_cast<const char*>(at + 1), used - 1})
             : column.add_null();
  });
  return column;
}

}  // namespace starcat
