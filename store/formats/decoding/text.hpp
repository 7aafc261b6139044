// A text file as clean UTF-8: no byte-order mark, and a line feed for every kind of line end.
#pragma once

#include <vector>

#include "store/formats/decoding/byte_stream.hpp"
#include "store/formats/decoding/encoding.hpp"

namespace starcat::formats {

class Text {
 public:
  // What the file itself marks overrides `encoding`.
  Text(ByteStream stream, const std::optional<std::string>& encoding);

  const std::string& name() const { return stream_.name(); }
  std::uint64_t bytes_read() const { return stream_.bytes_read(); }
  std::uint64_t line() const { return line_; }  // the number of the next, from 1

  // These leave the text unread. A view lasts until the next call that is not const.
  std::string_view peek(std::size_t size);  // fewer only at the end
  std::string_view peek_lines();            // as many whole lines as fit in max_row_bytes
  bool ends_within(std::size_t size) { return peek(size + 1).size() <= size; }

  // Of what has been peeked.
  std::string take(std::size_t size);
  void skip(std::size_t size);
  // The lines at the front that are blank or begin with one of `marks`, up to max_header_bytes.
  std::string take_header(std::string_view marks);

  // Adds a note, once, if the encoding has had to be guessed.
  void report_guess(std::vector<std::string>& notes);

 private:
  void fill(std::size_t size);
  std::string decode();
  void unify_line_ends(std::size_t from);

  ByteStream stream_;
  std::optional<Converter> converter_;
  std::string encoding_;
  std::string undecoded_;
  std::string buffer_;
  std::size_t position_ = 0;
  std::uint64_t line_ = 1;
  bool ended_ = false;
  bool after_return_ = false;
  enum class Guess { none, made, reported } guess_ = Guess::none;
};

}  // namespace starcat::formats
