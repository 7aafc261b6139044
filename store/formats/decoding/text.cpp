#include "store/formats/decoding/text.hpp"

#include <algorithm>

#include "store/formats/decoding/strings.hpp"
#include "store/formats/limits.hpp"

namespace starcat::formats {

Text::Text(ByteStream stream, const std::optional<std::string>& encoding)
    : stream_(std::move(stream)) {
  encoding_ = marked_encoding(stream_.peek(256)).value_or(encoding.value_or("UTF-8"));
  if (!is_one_of(encoding_, "utf-8 utf8")) converter_.emplace(encoding_);
  constexpr std::string_view byte_order_mark = "\uFEFF";
  while (peek(byte_order_mark.size()) == byte_order_mark) skip(byte_order_mark.size());
}

std::string_view Text::peek(std::size_t size) {
  while (buffer_.size() - position_ < size && !ended_) {
    buffer_.erase(0, position_);
    position_ = 0;
    fill(std::max<std::size_t>(size - buffer_.size(), 1 << 12));
  }
  return std::string_view(buffer_).substr(position_, size);
}

std::string_view Text::peek_lines() {
  if (ends_within(max_row_bytes)) return peek(max_row_bytes);
  const std::string_view text = peek(max_row_bytes);
  const std::size_t end = text.rfind('\n');
  if (end == std::string_view::npos) {
    refuse(name(), "line {} is longer than the limit of {} bytes", line_, max_row_bytes);
  }
  return text.substr(0, end + 1);
}

std::string Text::take(std::size_t size) {
  std::string taken;
  if (position_ == 0 && size > buffer_.size() / 2) {  // copy the smaller part
    taken.reserve(buffer_.size());
    taken.assign(buffer_, size);
    taken.swap(buffer_);
    taken.resize(size);
  } else {
    taken.assign(buffer_, position_, size);
    position_ += size;
  }
  line_ += count_lines(taken);
  return taken;
}

void Text::skip(std::size_t size) {
  line_ += count_lines(std::string_view(buffer_).substr(position_, size));
  position_ += size;
}

std::string Text::take_header(std::string_view marks) {
  std::string header;
  for (;;) {
    const std::string_view lines = peek_lines();
    std::string_view rest = lines;
    for (std::string_view ahead = lines; !ahead.empty(); rest = ahead) {
      const std::string_view line = trim(take_line(ahead));
      if (!line.empty() && !contains(marks, line.substr(0, 1))) break;
    }
    const bool complete = !rest.empty() || lines.empty();
    header += take(lines.size() - rest.size());
    if (header.size() > max_header_bytes) {
      refuse(name(), "the header is longer than the limit of {} bytes", max_header_bytes);
    }
    if (complete) return header;
  }
}

void Text::report_guess(std::vector<std::string>& notes) {
  if (guess_ != Guess::made) return;
  guess_ = Guess::reported;
  notes.emplace_back(
      "some text is not UTF-8 and was read as Windows-1252; --encoding names another");
}

// Plain ASCII, which is nearly all input, is read straight into place.
void Text::fill(std::size_t size) {
  const std::size_t before = buffer_.size();
  ended_ = stream_.append_to(buffer_, size) < size;
  const std::string_view fresh = std::string_view(buffer_).substr(before);
  if (converter_ || !undecoded_.empty() || !is_ascii(fresh)) {
    undecoded_ += fresh;
    buffer_.resize(before);
    buffer_ += decode();
  }
  unify_line_ends(before);
}

std::string Text::decode() {
  std::string text;
  if (converter_) {
    if (!converter_->convert(undecoded_, text) || (ended_ && !undecoded_.empty())) {
      const std::uint64_t line = line_ + count_lines(buffer_) + count_lines(text);
      refuse(name(), "line {} is not {} text; --encoding names another", line, encoding_);
    }
    return text;
  }
  const std::size_t length = ended_ ? undecoded_.size() : whole_characters(undecoded_);
  const bool guessed = append_as_utf8(text, std::string_view(undecoded_).substr(0, length));
  if (guessed && guess_ == Guess::none) guess_ = Guess::made;
  undecoded_.erase(0, length);
  return text;
}

void Text::unify_line_ends(std::size_t from) {
  if (!after_return_ && buffer_.find('\r', from) == std::string::npos) return;
  char* out = buffer_.data() + from;
  bool after_return = after_return_;
  for (const char c : std::string_view(buffer_).substr(from)) {
    if (c != '\n' || !after_return) *out++ = c == '\r' ? '\n' : c;
    after_return = c == '\r';
  }
  after_return_ = after_return;
  buffer_.resize(out - buffer_.data());
}

}  // namespace starcat::formats
