// Splits delimited text into records and cells.
#pragma once

#include <deque>

#include "store/formats/decoding/cells.hpp"

namespace starcat::formats {

struct Dialect {
  char delimiter = ',';    // a blank stands for a run of blanks or tabs
  bool wide_gaps = false;  // with a blank delimiter: a single blank is part of a value
  // A quote counts only at the start of a cell, and only if its partner ends one, so that the
  // seconds of 41°16'09" are plain text. Quoted cells may span lines.
  bool quotes = true;
  bool escapes = false;  // between blanks, also 'M 31' and "a \"b\"", as TOPCAT writes them
  bool comments = true;  // lines that begin with #

  bool is_comment(std::string_view line) const {
    while (line.starts_with(' ')) line.remove_prefix(1);
    return comments && line.starts_with('#') && !begins_with_cell(line);
  }

 private:
  // A spreadsheet's #N/A, or a column headed #, as in "#,Name,RA,Dec".
  bool begins_with_cell(std::string_view line) const;
};

class RecordSplitter {
 public:
  // The text must outlive the splitter, and the splitter the cells that it gives.
  RecordSplitter(std::string_view text, Dialect dialect);

  // Passes over blank lines and comments. False at the end of the text.
  bool next(Cells& cells);

  std::string_view record() const { return record_; }  // as written
  std::size_t line() const { return line_; }           // where the record begins, from 0
  // Whether more text might have closed a quote in the record.
  bool has_open_quote() const { return open_quote_; }

 private:
  void split_plain(Cells& cells) const;
  void split_with_care(Cells& cells);
  bool take_quoted(std::string_view& text, Cells& cells);
  bool take_escaped(std::string_view& text, Cells& cells);
  std::size_t cell_length(std::string_view text) const;
  void skip_padding(std::string_view& text) const;

  std::string_view rest_, record_;
  Dialect dialect_;
  std::size_t line_ = 0, next_line_ = 0;
  bool open_quote_ = false;
  std::deque<std::string> unescaped_;
};

// The length of the whole records at the front of `text`, which more text may follow.
std::size_t whole_records(std::string_view text, const Dialect& dialect);

}  // namespace starcat::formats
