// Reads bytes as a file, and shows a table as one line of text.
#pragma once

#include <zlib.h>

#include "store/formats/reader.hpp"
#include "tests/unit/scratch.hpp"

namespace starcat::test {

inline Table read(std::string_view bytes, const ReadOptions& options = {}) {
  return read_table(Scratch().write("input", bytes), options);
}

inline TableHeader header_of(std::string_view bytes, const ReadOptions& options = {}) {
  return open_table(Scratch().write("input", bytes), options)->header();
}

inline std::string refusal(std::string_view bytes, const ReadOptions& options = {}) {
  return error_of([&] { read(bytes, options); });
}

// "a|b / 1|x / 2|~", where ~ is null.
inline std::string shown(const Table& table) {
  std::string text;
  for (const Column& column : table.columns) text += column.info.name + '|';
  for (std::size_t row = 0; row < table.rows(); ++row) {
    text.replace(text.size() - 1, 1, " / ");
    for (const Column& column : table.columns) {
      text += (column.is_null(row) ? "~" : column.to_string(row)) + '|';
    }
  }
  return text.substr(0, text.size() - 1);
}

inline std::string types_of(const Table& table) {
  std::string text;
  for (const Column& column : table.columns) {
    text.append(text.empty() ? "" : " ").append(type_name(column.type()));
  }
  return text;
}

inline std::string repeated(std::string_view text, std::size_t times) {
  std::string all;
  while (times-- > 0) all += text;
  return all;
}

inline std::string gzipped(std::string_view bytes) {
  const Scratch scratch;
  const auto path = scratch.path() / "packed";
  gzFile file = gzopen(path.c_str(), "wb1");
  gzwrite(file, bytes.data(), static_cast<unsigned>(bytes.size()));
  gzclose(file);
  std::string packed(file_size(path), '\0');
  std::ifstream(path, std::ios::binary).read(packed.data(), std::ssize(packed));
  return packed;
}

}  // namespace starcat::test
