#include "store/catalog/parts/id_table.hpp"

#include <xxhash.h>

#include "store/catalog/parts/bytes.hpp"

namespace starcat {
namespace {

std::uint64_t hash(std::string_view bytes) { return XXH3_64bits(bytes.data(), bytes.size()) >> 32; }

std::uint64_t hash(const Column& ids, std::size_t index) {
  if (is_integer(ids.type())) return hash(bytes_of_value(ids.integer(index)));
  return ids.type() == ColumnType::text ? hash(ids.text(index)) : hash(ids.to_string(index));
}

}  // namespace

IdEntry id_entry(const Column& ids, std::size_t index, Row row) {
  return hash(ids, index) << 32 | row;
}

std::vector<Row> rows_with_hash_of(const PartFile& file, const Column& ids, std::size_t index) {
  const std::uint64_t count = file.contents().size() / sizeof(IdEntry), wanted = hash(ids, index);
  const auto entry = [&](std::uint64_t at) {
    return load_at<IdEntry>(file.read(at * sizeof(IdEntry), sizeof(IdEntry)).data());
  };
  const auto before = [&](std::uint64_t at) { return entry(at) >> 32 < wanted; };

  // Hashes are even, so the place can be guessed. Searching outwards from the guess reads two or
  // three blocks of a cold file, where bisecting it would read twenty.
  std::uint64_t low = wanted * count >> 32, high = low;
  for (std::uint64_t step = 1024; low > 0 && !before(low - 1); step *= 4) {
    high = low;
    low -= std::min(low, step);
  }
  for (std::uint64_t step = 1024; high < count && before(high); step *= 4) {
    low = high;
    high = std::min(count, high + step);
  }
  while (low < high) {
    const std::uint64_t middle = (low + high) / 2;
    before(middle) ? low = middle + 1 : high = middle;
  }
  std::vector<Row> rows;
  for (; low < count && entry(low) >> 32 == wanted; ++low)
    rows.push_back(static_cast<Row>(entry(low)));
  return rows;
}

}  // namespace starcat
