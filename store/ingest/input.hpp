// One file's rows, with whatever columns its preset derives.
#pragma once

#include "store/formats/decoding/text.hpp"
#include "store/ingest/columns/names.hpp"
#include "store/ingest/columns/type_survey.hpp"
#include "store/ingest/input_options.hpp"
#include "store/ingest/presets/preset.hpp"

namespace starcat::ingest {

// All that is known of a file once its first rows have been read.
struct Sample {
  TableHeader header;
  bool has_lines = true;  // else its batches number the rows
  const Preset* preset = nullptr;
  Table rows;  // the file's own columns, then the derived ones

  std::size_t own_columns() const { return header.columns.size(); }
  bool has_header() const;
  const Column& column(std::size_t place) const { return rows.columns[place]; }
  const ColumnInfo& info(std::size_t place) const { return rows.columns[place].info; }
  // What the header says of one column, or else of the table. Empty if it is silent.
  std::string keyword(const std::string& key, Place column = {}) const;
  // The column to which the preset gives a role.
  Place preset_column(std::string Roles::*role) const;
};

// A file or a pipe, which may be read more than once.
class InputFile {
 public:
  explicit InputFile(std::filesystem::path path);

  const std::filesystem::path& path() const { return path_; }
  std::string name() const { return path_ == "-" ? "standard input" : path_.string(); }
  bool is_regular() const { return recording_ == nullptr; }
  // A pipe can be, until more than max_recorded_bytes have come through it.
  bool can_read_again() const;
  std::unique_ptr<TableReader> open(ReadOptions options) const;
  formats::Text open_text(const std::optional<std::string>& encoding) const;

 private:
  std::filesystem::path path_;
  std::shared_ptr<formats::Recording> recording_;
};

class Input {
 public:
  // Reads the first rows. Throws bad_input if there is none but a bad one, unless they are skipped.
  Input(const InputFile& file, const InputOptions& options, const ColumnTypes& types = {});

  const Sample& sample() const { return sample_; }
  // Every batch, the sample's too, and then an empty function. They may outlive this object.
  PendingBatch next();
  std::uint64_t bytes_read() const { return reader_->bytes_read(); }

  // What the reader has had to tell since the sample was taken.
  std::vector<std::string> later_notes() const;

 private:
  void take_sample(const InputOptions& options);
  std::optional<Layout> recognize_line(std::string_view line, const InputOptions& options);
  PendingBatch completed(PendingBatch pending) const;

  Sample sample_;
  std::string last_field_;
  std::vector<std::size_t> filled_columns_;  // in which 1e20 stands for null
  std::size_t early_notes_ = 0;
  std::unique_ptr<TableReader> reader_;
  PendingBatch first_;
};

// The preset that the user named; null for none.
const Preset* chosen_preset(const InputOptions& options);

}  // namespace starcat::ingest
