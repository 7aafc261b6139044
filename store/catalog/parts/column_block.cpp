// Every kind of value becomes a 64-bit word: an integer itself, a real its decimal digits or else
// its bits, a text its length. The words, less their minimum, are laid out a byte plane at a time,
// which is what lets zstd do well on numbers.
#include "store/catalog/parts/column_block.hpp"

#include <zstd.h>

#include <algorithm>
#include <array>
#include <memory>

#include "store/catalog/parts/bytes.hpp"
#include "store/catalog/parts/decimal.hpp"
#include "store/error.hpp"

namespace starcat {
namespace {

constexpr std::array scales{1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10};
constexpr std::uint8_t raw_bits = 255;

// Followed by a null flag for each row if there are any, the planes, and the characters of a text.
struct BlockHeader {
  std::int64_t minimum = 0;
  std::uint8_t planes = 0;
  std::uint8_t decimals = raw_bits;  // of reals
  std::uint8_t has_nulls = 0;
  std::array<std::uint8_t, 5> unused{};
};

std::uint8_t decimals_of(const Column& column) {
  for (std::size_t decimals = 0; decimals < scales.size(); ++decimals) {
    const auto exact = [&](double value) {
      return std::isnan(value) || to_decimal(value, scales[decimals]).has_value();
    };
    if (std::all_of(column.reals().begin(), column.reals().end(), exact)) {
      return static_cast<std::uint8_t>(decimals);
    }
  }
  return raw_bits;
}

std::int64_t to_word(const Column& column, std::size_t row, std::uint8_t decimals) {
  if (is_integer(column.type())) return column.integer(row);
  if (column.type() == ColumnType::text) return static_cast<std::int64_t>(column.text(row).size());
  const double value = column.real(row);
  if (decimals != raw_bits) return to_decimal(value, scales[decimals]).value_or(0);
  if (column.type() == ColumnType::float64) return std::bit_cast<std::int64_t>(value);
  return std::bit_cast<std::int32_t>(static_cast<float>(value));
}

double to_real(std::int64_t word, ColumnType type, std::uint8_t decimals) {
  if (decimals < scales.size()) return from_decimal(word, scales[decimals]);
  if (type == ColumnType::float64) return std::bit_cast<double>(word);
  return std::bit_cast<float>(static_cast<std::int32_t>(word));
}

std::string pack(const Column& column) {
  const std::size_t rows = column.size();
  BlockHeader header{.minimum = INT64_MAX};
  if (is_real(column.type())) header.decimals = decimals_of(column);
  std::string nulls(rows, '\0');
  std::vector<std::uint64_t> words(rows);
  for (std::size_t row = 0; row < rows; ++row) {
    if (column.is_null(row)) {
      nulls[row] = header.has_nulls = 1;
    } else {
      const std::int64_t word = to_word(column, row, header.decimals);
      header.minimum = std::min(header.minimum, word);
      words[row] = static_cast<std::uint64_t>(word);
    }
  }
  std::uint64_t used_bits = 0;
  for (std::size_t row = 0; row < rows; ++row) {
    if (nulls[row] == 0) words[row] -= static_cast<std::uint64_t>(header.minimum);
    used_bits |= words[row];
  }
  header.planes = static_cast<std::uint8_t>((std::bit_width(used_bits) + 7) / 8);

  std::string packed(bytes_of_value(header));
  if (header.has_nulls != 0) packed += nulls;
  std::size_t at = packed.size();
  packed.resize(at + header.planes * rows);
  for (int plane = 0; plane < header.planes; ++plane) {
    for (const std::uint64_t word : words) packed[at++] = static_cast<char>(word >> (8 * plane));
  }
  for (std::size_t row = 0; row < column.text_ends().size(); ++row) {
    if (nulls[row] == 0) packed += column.text(row);
  }
  return packed;
}

std::optional<Column> unpack(std::string_view packed, ColumnType type, std::size_t rows) {
  if (packed.size() < sizeof(BlockHeader)) return std::nullopt;
  const auto header = load_at<BlockHeader>(packed.data());
  const std::size_t planes_at = sizeof header + (header.has_nulls != 0 ? rows : 0);
  const std::size_t text_at = planes_at + header.planes * rows;
  if (header.planes > 8 || packed.size() < text_at) return std::nullopt;
  std::vector<std::uint64_t> words(rows, static_cast<std::uint64_t>(header.minimum));
  for (std::size_t plane = 0; plane < header.planes; ++plane) {
    const auto* bytes = reinterpret_cast<const std::uint8_t*>(&packed[planes_at + plane * rows]);
    for (std::size_t row = 0; row < rows; ++row)
      words[row] += std::uint64_t{bytes[row]} << 8 * plane;
  }

  Column column(ColumnInfo{"", type});
  column.reserve(rows);
  std::string_view characters = packed.substr(text_at);
  for (std::size_t row = 0; row < rows; ++row) {
    const auto word = static_cast<std::int64_t>(words[row]);
    if (header.has_nulls != 0 && packed[sizeof header + row] != 0) {
      column.add_null();
    } else if (is_integer(type)) {
      column.add_integer(word);
    } else if (is_real(type)) {
      column.add_real(to_real(word, type, header.decimals));
    } else {
      if (words[row] > characters.size()) return std::nullopt;
      column.add_text(characters.substr(0, words[row]));
      characters.remove_prefix(words[row]);
    }
  }
  return column;
}

}  // namespace

void encode_block(const Column& column, std::string& out) {
  thread_local const std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> context(ZSTD_createCCtx(),
                                                                                  ZSTD_freeCCtx);
  const std::string packed = pack(column);
  if (packed.size() > max_block_bytes) {
    fail(ErrorCode::too_large, "column {} holds over {} MiB of text in {} rows; leave it out",
         column.info.name, max_block_bytes >> 20, column.size());
  }
  const std::size_t at = out.size(), room = ZSTD_compressBound(packed.size());
  out.resize(at + room);
  const std::size_t size =
      ZSTD_compressCCtx(context.get(), &out[at], room, packed.data(), packed.size(), 1);
  if (ZSTD_isError(size) != 0) fail(ErrorCode::system, "zstd: {}", ZSTD_getErrorName(size));
  out.resize(at + size);
}

std::optional<Column> decode_block(std::string_view bytes, ColumnType type, std::size_t rows) {
  thread_local const std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context(ZSTD_createDCtx(),
                                                                                  ZSTD_freeDCtx);
  const auto size = ZSTD_getFrameContentSize(bytes.data(), bytes.size());  // huge for an error
  if (size > max_block_bytes) return std::nullopt;
  const auto packed = std::make_unique_for_overwrite<char[]>(size);
  if (ZSTD_decompressDCtx(context.get(), packed.get(), size, bytes.data(), bytes.size()) != size) {
    return std::nullopt;
  }
  return unpack({packed.get(), size}, type, rows);
}

}  // namespace starcat
