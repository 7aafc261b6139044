// A catalogue's objects by name.
#pragma once

#include "store/catalog/catalog.hpp"

namespace starcat {

inline constexpr std::size_t max_name_bytes = 200;

// What the spellings of a name share: "NGC 224", "ngc0224" and "Ngc_224" have one key, and so have
// "Messier 42" and "M42". A sign, or a gap between two numbers, is part of a name.
std::string name_lookup_key(std::string_view name);

// Immutable, and safe to use from many threads.
class NameIndex {
 public:
  struct Entry {
    std::string key, name;
    Row row = 0;
    bool is_id = false;
  };
  struct Likeness {
    std::size_t slips = 0;
    std::string_view name;
    friend auto operator<=>(const Likeness&, const Likeness&) = default;
  };

  // Reads the ids and the columns of names. A cell may list several, between commas, semicolons or
  // bars. A bare number is named by its column: 42 under M is M42.
  explicit NameIndex(const Catalog& catalog);

  // Ids come first.
  std::span<const Entry> find(std::string_view key) const;
  // The names that the key may be a slip for, or a part of.
  std::vector<Likeness> resembling(std::string_view key) const;

 private:
  void add(const Column& names, Row first_row, bool is_id);

  std::vector<Entry> entries_;  // by key
};

}  // namespace starcat
