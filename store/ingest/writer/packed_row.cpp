#include "store/ingest/writer/packed_row.hpp"

#include "store/catalog/parts/decimal.hpp"
#include "store/error.hpp"

namespace starcat {
namespace {

// A value is a byte with its kind above its width, then a word of that many bytes: the integer, the
// bits of the real, or the length of the text that follows.
enum class Kind : std::uint8_t { null, boolean, integer, thousandths, float32, float64, text };
constexpr std::size_t most_value_bytes = 1 + sizeof(std::int64_t);
constexpr std::size_t prefix_bytes = sizeof(std::uint32_t) + sizeof(Position);

char* put(char* at, Kind kind, std::int64_t word) {
  const auto magnitude = static_cast<std::uint64_t>(word < 0 ? ~word : word);
  const auto width = static_cast<int>(std::bit_width(magnitude)) / 8 + 1;
  *at = static_cast<char>(static_cast<int>(kind) << 4 | width);
  store_at(at + 1, word);
  return at + 1 + width;
}

char* put_value(char* at, const Column& column, std::size_t row) {
  if (column.is_null(row)) return put(at, Kind::null, 0);
  switch (column.type()) {
    case ColumnType::boolean: return put(at, Kind::boolean, column.integer(row));
    case ColumnType::float32:
      return put(at, Kind::float32,
                 std::bit_cast<std::int32_t>(static_cast<float>(column.real(row))));
    case ColumnType::float64:
      if (const auto digits = to_thousandths(column.real(row))) {
        return put(at, Kind::thousandths, *digits);
      }
      return put(at, Kind::float64, std::bit_cast<std::int64_t>(column.real(row)));
    case ColumnType::text: {
      const std::string_view text = column.text(row);
      at = put(at, Kind::text, static_cast<std::int64_t>(text.size()));
      return at + text.copy(at, text.size());
    }
    default: return put(at, Kind::integer, column.integer(row));
  }
}

// Converting is rare enough to go through a column of one value.
void add_integer(Column& column, ColumnType type, std::int64_t value) {
  if (is_integer(column.type())) return column.add_integer(value);
  column.add_from(Column({"", type}, std::vector{value}), 0);
}

void add_real(Column& column, ColumnType type, double value) {
  if (column.type() == type) return column.add_real(value);
  column.add_from(Column({"", type}, std::vector{value}), 0);
}

const char* take_value(const char* at, Column& column) {
  const auto tag = static_cast<std::uint8_t>(*at);
  const int width = tag & 15, spare_bits = 64 - 8 * width;
  const std::int64_t word = load_at<std::int64_t>(at + 1) << spare_bits >> spare_bits;
  at += 1 + width;
  switch (static_cast<Kind>(tag >> 4)) {
    case Kind::null: column.add_null(); break;
    case Kind::boolean: add_integer(column, ColumnType::boolean, word); break;
    case Kind::integer: add_integer(column, ColumnType::int64, word); break;
    case Kind::thousandths: add_real(column, ColumnType::float64, from_decimal(word, 1000)); break;
    case Kind::float32:
      add_real(column, ColumnType::float32, std::bit_cast<float>(static_cast<std::int32_t>(word)));
      break;
    case Kind::float64: add_real(column, ColumnType::float64, std::bit_cast<double>(word)); break;
    case Kind::text: column.add_text({at, static_cast<std::size_t>(word)}); return at + word;
  }
  return at;
}

}  // namespace

RowPacker::RowPacker(const Schema& schema)
    : ra_(find_stored(schema, schema.roles.ra).value()),
      dec_(find_stored(schema, schema.roles.dec).value()) {
  for (std::uint32_t column = 0; column < schema.columns.size(); ++column) {
    if (column != ra_ && column != dec_) others_.push_back(column);
  }
}

std::string_view RowPacker::pack(const Table& table, std::size_t row) {
  const auto coordinate = [&](const Column& column) {
    return is_real(column.type()) ? column.real(row) : column.number(row);
  };
  const Position position{coordinate(table.columns[ra_]), coordinate(table.columns[dec_])};
  if (!(position.lon_deg >= 0 && position.lon_deg <= 360 && std::abs(position.lat_deg) <= 90)) {
    fail(ErrorCode::bad_input, "RA {}, Dec {} is not on the sky", position.lon_deg,
         position.lat_deg);
  }
  std::size_t room = prefix_bytes + others_.size() * most_value_bytes;
  for (const Column& column : table.columns) {
    if (column.type() == ColumnType::text) room += column.text(row).size();
  }
  if (room > UINT32_MAX) fail(ErrorCode::too_large, "a row holds over 4 GiB");
  if (buffer_.size() < room) buffer_.resize(room);

  char* at = buffer_.data() + prefix_bytes;
  for (const std::uint32_t column : others_) at = put_value(at, table.columns[column], row);
  const auto size = static_cast<std::uint32_t>(at - buffer_.data());
  store_at(buffer_.data(), size);
  store_at(buffer_.data() + sizeof size, position);
  return {buffer_.data(), size};
}

Table RowPacker::unpack(std::span<const PackedRow> rows,
                        std::span<const ColumnInfo> columns) const {
  Table table;
  for (const ColumnInfo& info : columns) {
    table.columns.emplace_back(ColumnInfo{info.name, info.type}).reserve(rows.size());
  }
  for (const PackedRow row : rows) __builtin_prefetch(row.bytes);
  for (const PackedRow row : rows) {
    table.columns[ra_].add_real(row.position().lon_deg);
    table.columns[dec_].add_real(row.position().lat_deg);
    const char* at = row.bytes + prefix_bytes;
    for (const std::uint32_t column : others_) at = take_value(at, table.columns[column]);
  }
  return table;
}

}  // namespace starcat
