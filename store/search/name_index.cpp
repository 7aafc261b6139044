#include "store/search/name_index.hpp"

#include <algorithm>
#include <array>
#include <numeric>

#include "store/table/spelling.hpp"
#include "store/work/budget.hpp"

namespace starcat {
namespace {

using Respelling = std::pair<std::string_view, std::string_view>;

constexpr std::array<Respelling, 6> typographic_marks = {{{"\u00A0", " "},
                                                          {"\u2009", " "},
                                                          {"\u202F", " "},
                                                          {"\u2212", "-"},
                                                          {"\u2013", "-"},
                                                          {"\u2019", "'"}}};
constexpr std::array<Respelling, 4> catalogs_in_full = {
    {{"messier", "m"}, {"caldwell", "c"}, {"melotte", "mel"}, {"barnard", "b"}}};

bool is_numeral(char c) { return c >= '0' && c <= '9'; }

std::string_view without_blanks(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \t"), text.size()));
  return text.substr(0, text.find_last_not_of(" \t") + 1);
}

std::string in_plain_lower_case(std::string_view name) {
  std::string plain;
  while (!name.empty()) {
    const auto mark = std::ranges::find_if(
        typographic_marks, [name](const Respelling& one) { return name.starts_with(one.first); });
    const bool is_mark = mark != typographic_marks.end();
    const char c = is_mark ? mark->second.front() : name.front();
    plain += c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
    name.remove_prefix(is_mark ? mark->first.size() : 1);
  }
  return plain;
}

// What stands in a key for the marks `gap`, before a number.
std::string_view joint(std::string_view gap, bool follows_number) {
  if (gap.find('+') != gap.npos) return "+";
  if (follows_number) return gap == "." ? "." : "-";
  return gap.find('-') != gap.npos ? "-" : "";
}

}  // namespace

std::string name_lookup_key(std::string_view name) {
  constexpr std::string_view marks = " \t_'.+-";
  const std::string plain = in_plain_lower_case(name);
  std::string_view rest = without_blanks(plain);
  if (rest.starts_with("the ")) rest.remove_prefix(4);
  std::string key;
  for (std::size_t next = 0; (next = rest.find_first_not_of(marks)) != rest.npos;) {
    const std::string_view gap = rest.substr(0, next);
    rest.remove_prefix(next);
    if (!is_numeral(rest.front())) {
      key += rest.front();
      rest.remove_prefix(1);
      continue;
    }
    for (const auto& [in_full, initials] : catalogs_in_full) {
      if (key == in_full) key = initials;
    }
    key += joint(gap, !key.empty() && is_numeral(key.back()));
    std::string_view digits = rest.substr(0, rest.find_first_not_of("0123456789"));
    rest.remove_prefix(digits.size());
    while (digits.size() > 1 && digits.front() == '0' && !key.ends_with('.'))
      digits.remove_prefix(1);
    key += digits;
  }
  return key;
}

NameIndex::NameIndex(const Catalog& catalog) {
  constexpr std::uint64_t rows_at_once = 4096;
  constexpr Work work_a_row = 3 * microsecond_of_work;
  const Schema& schema = catalog.schema();
  expect(work_a_row * catalog.rows());
  for (std::uint64_t first = 0; first < catalog.rows(); first += rows_at_once) {
    std::vector<Row> rows(std::min(rows_at_once, catalog.rows() - first));
    std::iota(rows.begin(), rows.end(), static_cast<Row>(first));
    spend(work_a_row * rows.size());
    add(catalog.read(catalog.column(schema.roles.id), rows), rows.front(), true);
    for (const std::string& name : schema.name_columns) {
      if (name != schema.roles.id)
        add(catalog.read(catalog.column(name), rows), rows.front(), false);
    }
  }
  std::ranges::sort(entries_, [](const Entry& a, const Entry& b) {
    return std::tie(a.key, b.is_id, a.row) < std::tie(b.key, a.is_id, b.row);
  });
}

void NameIndex::add(const Column& names, Row first_row, bool is_id) {
  for (Row row = 0; row < names.size(); ++row) {
    const std::string cell = names.to_string(row);
    for (std::size_t begin = 0; begin < cell.size();) {
      const std::size_t end = std::min(cell.find_first_of(is_id ? "" : ",;|", begin), cell.size());
      std::string name(without_blanks(std::string_view(cell).substr(begin, end - begin)));
      begin = end + 1;
      if (name.empty() || name.size() > max_name_bytes) continue;
      if (std::ranges::all_of(name, is_numeral))
        name = names.info.name + ' ' + name_lookup_key(name);
      std::string key = name_lookup_key(name);
      if (!key.empty())
        entries_.push_back({std::move(key), std::move(name), first_row + row, is_id});
    }
  }
}

std::span<const NameIndex::Entry> NameIndex::find(std::string_view key) const {
  spend(microsecond_of_work);
  const auto key_of = [](const Entry& entry) { return std::string_view(entry.key); };
  const auto found = std::ranges::equal_range(entries_, key, {}, key_of);
  return {found.begin(), found.end()};
}

std::vector<NameIndex::Likeness> NameIndex::resembling(std::string_view key) const {
  constexpr std::size_t shortest_part = 4;
  const std::size_t most = most_slips(key.size());
  std::vector<Likeness> alike;
  for (const Entry& entry : entries_) {
    spend(20);
    const auto [shorter, longer] = std::minmax({key.size(), entry.key.size()});
    std::size_t slips = longer - shorter;
    if (key.size() >= shortest_part && entry.key.find(key) != key.npos) {
      slips = std::min<std::size_t>(slips, 1);
    } else if (slips <= most) {
      spend(2 * shorter * longer);
      slips = edit_distance(key, entry.key);
    }
    if (slips <= most) alike.push_back({slips, entry.name});
  }
  return alike;
}

}  // namespace starcat
