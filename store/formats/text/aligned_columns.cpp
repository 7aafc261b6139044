#include "store/formats/text/aligned_columns.hpp"

#include <algorithm>

#include "store/formats/decoding/strings.hpp"
#include "store/formats/limits.hpp"

namespace starcat::formats {
namespace {

using Lines = std::vector<std::string_view>;

// Negative for the distance between two that do not meet.
std::ptrdiff_t overlap(Span a, Span b) {
  return static_cast<std::ptrdiff_t>(std::min(a.last, b.last)) -
         static_cast<std::ptrdiff_t>(std::max(a.first, b.first));
}

template <typename Test>
std::size_t count_words(std::string_view text, Test test) {
  std::size_t count = 0;
  for (auto word = take_word(text); !word.empty(); word = take_word(text)) count += test(word);
  return count;
}

bool is_fine_number(std::string_view word) {
  return is_number_or_angle(word) && word.find_first_of(".:hd") < word.size() - 1;
}

// The stretches in which some row has ink.
std::vector<Span> inked_spans(const Lines& rows) {
  std::vector<Span> words, spans;
  for (const std::string_view row : rows) {
    std::ranges::copy(word_spans(row), std::back_inserter(words));
  }
  std::ranges::sort(words, {}, &Span::first);
  for (const Span word : words) {
    if (spans.empty() || word.first > spans.back().last) spans.push_back(word);
    spans.back().last = std::max(spans.back().last, word.last);
  }
  return spans;
}

std::vector<Cells> columns_under(const Lines& rows, std::span<const Span> spans) {
  std::vector<Cells> columns(spans.size());
  Cells cells;
  for (const std::string_view row : rows) {
    split_aligned(row, spans, cells);
    for (std::size_t i = 0; i < cells.size(); ++i) columns[i].push_back(cells[i]);
  }
  return columns;
}

bool holds_numbers(const Cells& cells) {
  return std::ranges::all_of(
      cells, [](std::string_view cell) { return is_number_or_angle(cell) || is_null_word(cell); });
}

// With no header, words that are a single blank apart make one text, up to a position or a real.
std::vector<Span> join_texts(const Lines& rows, const std::vector<Span>& inked) {
  const std::vector<Cells> columns = columns_under(rows, inked);
  const auto is_sixtieths = [&columns](std::size_t i) {
    return i < columns.size() && std::ranges::all_of(columns[i], [](std::string_view cell) {
             return cell.size() == 2 && is_digit(cell[0]) && is_digit(cell[1]);
           });
  };
  const auto is_signed = [&columns](std::size_t i) {
    return i < columns.size() && std::ranges::any_of(columns[i], [](std::string_view cell) {
             return cell.starts_with('+') || cell.starts_with('-');
           });
  };
  const auto is_fine = [&columns](std::size_t i) {
    return holds_numbers(columns[i]) && std::ranges::any_of(columns[i], is_fine_number);
  };
  std::vector<Span> spans;
  bool in_text = false;
  for (std::size_t i = 0; i < inked.size(); ++i) {
    const bool begins_hours =
        is_sixtieths(i) && (is_sixtieths(i + 1) ? is_signed(i + 3) || !is_sixtieths(i + 2)
                                                : is_signed(i + 2) && is_fine(i + 1));
    const bool begins_value = begins_hours || is_fine(i);
    if (in_text && inked[i].first == spans.back().last + 1 && !begins_value) {
      spans.back().last = inked[i].last;
    } else {
      spans.push_back(inked[i]);
      in_text = !holds_numbers(columns[i]);
    }
  }
  return spans;
}

// Each heading owns the ink beneath it, and that which follows until the next one's. Words above
// one stretch of ink are one heading.
std::vector<Span> join_under_headings(std::string_view header, const std::vector<Span>& inked) {
  const std::vector<Span> headings = word_spans(header);
  std::vector<Span> spans;
  std::optional<std::size_t> owner;
  for (const Span ink : inked) {
    const auto above = std::ranges::max_element(
        headings, {}, [ink](Span heading) { return overlap(ink, heading); });
    const std::size_t place = above - headings.begin();
    const bool runs_on =
        !spans.empty() && overlap(ink, *above) <= 0 && ink.first == spans.back().last + 1;
    if (place == owner || runs_on) {
      spans.back().last = ink.last;
    } else {
      spans.push_back(ink);
      owner = place;
    }
  }
  return spans;
}

// Where rows do not line up, numbers run into each other or into the names.
bool are_sound(const std::vector<Cells>& columns) {
  const auto fine_numbers = [](std::string_view cell) { return count_words(cell, is_fine_number); };
  const auto is_sound = [&](const Cells& cells) {
    if (!holds_numbers(cells)) {
      return 2 * std::ranges::count_if(cells, fine_numbers) <= std::ssize(cells);
    }
    return std::ranges::all_of(cells, [&](auto cell) { return fine_numbers(cell) <= 1; });
  };
  return std::ranges::count_if(columns, holds_numbers) >= 2 &&
         std::ranges::all_of(columns, is_sound);
}

struct TopLines {
  Lines rows;
  std::string_view header;
  std::size_t titles = 0;
};

TopLines top_lines(std::string_view comments, std::string_view lines) {
  constexpr std::size_t most_rows = 200;
  TopLines top;
  const auto is_header = [](std::string_view line) {
    return count_words(line, names_longitude) > 0 && !resembles_row(line);
  };
  while (!comments.empty()) {
    if (const std::string_view line = take_line(comments); is_header(line)) top.header = line;
  }
  bool below_header = false;
  while (!lines.empty() && top.rows.size() < most_rows) {
    const std::string_view line = take_line(lines);
    if (trim(line).empty() || is_rule(line)) continue;
    if (top.rows.empty() && is_header(line)) {
      top.header = line;
      below_header = true;
    } else if (trim(line).starts_with('#') || line == top.header) {
      continue;
    } else if (below_header || !top.rows.empty() || resembles_row(line)) {
      top.rows.push_back(line);
    } else {
      ++top.titles;
    }
  }
  return top;
}

}  // namespace

std::vector<Span> word_spans(std::string_view line) {
  std::vector<Span> spans;
  std::size_t character = 0;
  for (const char c : line) {
    if (is_continuation(c)) continue;
    if (!is_blank(c)) {
      if (spans.empty() || spans.back().last != character) spans.push_back({character, character});
      ++spans.back().last;
    }
    ++character;
  }
  return spans;
}

bool split_aligned(std::string_view line, std::span<const Span> spans, Cells& cells) {
  std::vector<Span> taken(spans.size());
  bool apart = true;
  std::size_t at = 0;
  for (const Span word : word_spans(line)) {
    while (at + 1 < spans.size() && overlap(word, spans[at + 1]) > overlap(word, spans[at])) ++at;
    const bool meets_next = at + 1 < spans.size() && overlap(word, spans[at + 1]) > 0;
    apart = apart && !meets_next && (at == 0 || overlap(word, spans[at - 1]) <= 0);
    taken[at] = {taken[at].last == 0 ? word.first : taken[at].first, word.last};
  }
  for (std::size_t i = 1; i < taken.size(); ++i) {
    if (taken[i].last == 0) taken[i] = {taken[i - 1].last, taken[i - 1].last};
  }
  split_fixed(line, taken, cells);
  return apart;
}

void join_cells(Cells& cells, std::size_t first, std::size_t count) {
  const auto begin = cells.begin() + static_cast<std::ptrdiff_t>(first);
  const auto end = begin + static_cast<std::ptrdiff_t>(count);
  *begin = {begin->data(), (end - 1)->data() + (end - 1)->size()};
  cells.erase(begin + 1, end);
}

bool join_leading_name(std::string_view line, Cells& cells) {
  if (line.find_first_of("\"\\") != npos || trim(line).starts_with('\'')) return false;
  for (std::size_t at = 0; at + 1 < cells.size(); ++at) {
    const std::span words = std::span(cells).subspan(at);
    const bool six_parts = words.size() >= 6 && contains("+-", words[3].substr(0, 1)) &&
                           std::ranges::all_of(words.first(6), is_number_or_angle);
    if (!six_parts && !(is_fine_number(words[0]) && is_fine_number(words[1]))) continue;
    if (std::ranges::all_of(std::span(cells).first(at), is_number_or_angle)) return false;
    join_cells(cells, 0, at);
    return true;
  }
  return false;
}

bool resembles_row(std::string_view line) {
  return count_words(line, is_fine_number) >= 2 || count_words(line, is_number_or_angle) >= 6;
}

std::optional<Sniffed> sniff_aligned(std::string_view comments, std::string_view lines) {
  const TopLines top = top_lines(comments, lines);
  const auto is_quoted_or_tabbed = [](std::string_view row) {
    return contains(row, "\t") || trim(row).starts_with('"') || trim(row).starts_with('\'');
  };
  if (top.rows.empty() || std::ranges::any_of(top.rows, is_quoted_or_tabbed)) return std::nullopt;
  const std::vector<Span> inked = inked_spans(top.rows);
  std::string header(top.header);
  if (trim(header).starts_with('#')) header[header.find('#')] = ' ';
  if (inked.empty() || std::max(inked.size(), word_spans(header).size()) > max_columns) {
    return std::nullopt;
  }

  Sniffed sniffed = {
      .dialect = {.delimiter = whole_lines.delimiter, .quotes = false},
      .spans = header.empty() ? join_texts(top.rows, inked) : join_under_headings(header, inked),
      .is_ruled = false,
      .has_header = !header.empty(),
      .header_record = std::string(top.header),
      .title_rows = top.titles,
      .data_offset = static_cast<std::size_t>(top.rows.front().data() - lines.data())};
  if (!are_sound(columns_under(top.rows, sniffed.spans))) return std::nullopt;
  Cells names;
  split_aligned(header, sniffed.spans, names);
  const auto is_one_name = [](std::string_view name) {
    return !name.empty() && !contains(name, "  ") &&
           (!names_longitude(name) || !contains(lower_case(name), " de"));
  };
  if (sniffed.has_header && !std::ranges::all_of(names, is_one_name)) return std::nullopt;
  sniffed.names.assign(names.begin(), names.end());
  return sniffed;
}

}  // namespace starcat::formats
