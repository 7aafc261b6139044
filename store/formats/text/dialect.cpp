#include "store/formats/text/dialect.hpp"

#include <algorithm>

#include "store/formats/decoding/strings.hpp"

namespace starcat::formats {

bool Dialect::begins_with_cell(std::string_view line) const {
  if (line.starts_with("#N/A")) return true;
  return !is_blank(delimiter) && trim(line.substr(1)).starts_with(delimiter) &&
         line.find_first_not_of("#,;|-=+ ") != npos;
}

RecordSplitter::RecordSplitter(std::string_view text, Dialect dialect)
    : rest_(text), dialect_(dialect) {
  dialect_.quotes = dialect.quotes && text.find('"') != npos;
}

bool RecordSplitter::next(Cells& cells) {
  while (!rest_.empty()) {
    cells.clear();
    line_ = next_line_++;
    record_ = rest_.substr(0, rest_.find('\n'));
    const bool wanted = !trim(record_).empty() && !dialect_.is_comment(record_);
    if (wanted && (dialect_.delimiter == ' ' || (dialect_.quotes && record_.find('"') != npos))) {
      split_with_care(cells);
    } else if (wanted) {
      split_plain(cells);
    }
    rest_.remove_prefix(std::min(rest_.size(), record_.size() + 1));
    if (wanted) return true;
  }
  return false;
}

void RecordSplitter::split_plain(Cells& cells) const {
  for (std::string_view text = record_;;) {
    const std::size_t end = text.find(dialect_.delimiter);
    const std::string_view cell = trim(text.substr(0, end));
    cells.emplace_back(cell.data(), cell.size());
    if (end == npos) return;
    text.remove_prefix(end + 1);
  }
}

void RecordSplitter::split_with_care(Cells& cells) {
  open_quote_ = false;
  std::string_view text = rest_;
  const auto at_end = [&text] { return text.empty() || text.front() == '\n'; };
  for (;;) {
    skip_padding(text);
    if (dialect_.delimiter == ' ' && at_end()) break;
    if (!(dialect_.escapes && take_escaped(text, cells)) &&
        !(dialect_.quotes && take_quoted(text, cells))) {
      const std::size_t length = cell_length(text);
      cells.push_back(trim(text.substr(0, length)));
      text.remove_prefix(length);
    }
    if (at_end()) break;
    text.remove_prefix(1);
  }
  const std::size_t first_line = record_.size();
  record_ = rest_.substr(0, rest_.size() - text.size());
  next_line_ += std::ranges::count(record_.substr(first_line), '\n');
}

bool RecordSplitter::take_quoted(std::string_view& text, Cells& cells) {
  if (!text.starts_with('"')) return false;
  bool doubled = false;
  std::size_t close = text.find('"', 1);
  for (; close != npos && text.substr(close).starts_with("\"\""); doubled = true) {
    close = text.find('"', close + 2);
  }
  if (close == npos) {
    open_quote_ = true;
    return false;
  }
  std::string_view after = text.substr(close + 1);
  if (dialect_.delimiter != ' ') skip_padding(after);
  const bool ends_cell = after.empty() || after.front() == '\n' ||
                         after.front() == dialect_.delimiter ||
                         (dialect_.delimiter == ' ' && is_blank(after.front()));
  if (!ends_cell) return false;

  std::string_view cell = text.substr(1, close - 1);
  if (doubled) {
    std::string& plain = unescaped_.emplace_back();
    for (std::size_t i = 0; i < cell.size(); i += cell[i] == '"' ? 2 : 1) plain += cell[i];
    cell = plain;
  }
  cells.push_back(trim(cell));
  text = after;
  return true;
}

bool RecordSplitter::take_escaped(std::string_view& text, Cells& cells) {
  if (!text.starts_with('"') && !text.starts_with('\'')) return false;
  std::string plain;
  std::size_t at = 1;
  for (; at < text.size() && text[at] != text.front() && text[at] != '\n'; ++at) {
    if (text[at] == '\\' && at + 1 < text.size() && contains("\"'#\\", text.substr(at + 1, 1)))
      ++at;
    plain += text[at];
  }
  if (at == text.size() || text[at] == '\n' || (at + 1 < text.size() && !is_blank(text[at + 1])))
    return false;
  cells.push_back(trim(plain.size() + 1 == at
                           ? text.substr(1, at - 1)
                           : std::string_view(unescaped_.emplace_back(std::move(plain)))));
  text.remove_prefix(at + 1);
  return true;
}

std::size_t RecordSplitter::cell_length(std::string_view text) const {
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\n' || (text[i] == '\t' && dialect_.delimiter == ' ')) return i;
    if (text[i] != dialect_.delimiter) continue;
    if (!dialect_.wide_gaps || i + 1 == text.size() || is_blank(text[i + 1])) return i;
  }
  return text.size();
}

void RecordSplitter::skip_padding(std::string_view& text) const {
  while (text.starts_with(' ') || (text.starts_with('\t') && dialect_.delimiter != '\t')) {
    text.remove_prefix(1);
  }
}

std::size_t whole_records(std::string_view text, const Dialect& dialect) {
  text = text.substr(0, text.rfind('\n') + 1);
  if (!dialect.quotes || text.find('"') == npos) return text.size();
  // An odd run of quotes settles every quote before it. So if the last such run follows a value,
  // as nearly always, and cannot itself open a cell, there is no need to split the text.
  for (std::size_t last = text.rfind('"'); last != npos;) {
    const std::size_t before = text.find_last_not_of('"', last);
    if (before == npos) break;
    if ((last - before) % 2 == 1) {
      if (is_blank(text[before]) || text[before] == dialect.delimiter) break;
      return text.size();
    }
    last = text.rfind('"', before);
  }
  RecordSplitter splitter(text, dialect);
  for (Cells cells; splitter.next(cells);) {
    if (splitter.has_open_quote()) return splitter.record().data() - text.data();
  }
  return text.size();
}

}  // namespace starcat::formats
