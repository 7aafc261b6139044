#include "store/formats/text/ruled.hpp"

#include <algorithm>

#include "store/formats/decoding/strings.hpp"
#include "store/formats/limits.hpp"

namespace starcat::formats {

std::vector<Span> find_ruled_spans(std::string_view lines) {
  constexpr int searched_lines = 50;
  for (int i = 0; i < searched_lines && !lines.empty(); ++i) {
    const std::string_view line = take_line(lines);
    if (line.find_first_not_of("-= ") != npos) continue;
    std::vector<Span> spans;
    for (std::size_t at = 0; (at = line.find_first_not_of(' ', at)) != npos;) {
      spans.push_back({at, std::min(line.find(' ', at), line.size())});
      at = spans.back().last;
    }
    if (spans.size() > 1 && spans.size() <= max_columns) return spans;
  }
  return {};
}

bool split_ruled(std::string_view line, std::span<const Span> spans, Cells& cells) {
  const auto ink = [](std::string_view text) {
    return std::ssize(text) - std::ranges::count(text, ' ');
  };
  split_fixed(line, spans, cells);
  std::ptrdiff_t outside = ink(line);
  for (std::string_view& cell : cells) {
    outside -= ink(cell);
    if (cell.size() > 1 && contains("\"'", cell.substr(0, 1)) && cell.ends_with(cell.front())) {
      cell = trim(cell.substr(1, cell.size() - 2));
    }
  }
  return outside == 0 && !contains(line, "\t");
}

bool keep_to_spans(std::string_view lines, std::span<const Span> spans) {
  constexpr int checked_rows = 200;
  RecordSplitter splitter(lines, ruled_lines);
  Cells cells;
  for (int row = 0; row < checked_rows && splitter.next(cells); ++row) {
    if (!is_rule(splitter.record()) && !split_ruled(splitter.record(), spans, cells)) return false;
  }
  return true;
}

}  // namespace starcat::formats
