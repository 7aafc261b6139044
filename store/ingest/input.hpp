// One file's rows, with whatever columns its preset derives.
#pragma once

#include "store/ingest/columns/names.hpp"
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

class Input {
 public:
  // Reads the first rows. Throws bad_input if there is none but a bad one, unless they are skipped.
  Input(const std::filesystem::path& file, const InputOptions& options,
        std::vector<std::string> text_columns);

  const Sample& sample() const { return sample_; }
  // Every batch, the sample's too, and then an empty function. They may outlive this object.
  PendingBatch next();
  std::uint64_t bytes_read() const { return reader_->bytes_read(); }

  // What the reader has had to tell since the sample was taken.
  std::vector<std::string> later_notes() const;

 private:
  void open(const std::filesystem::path& file, const InputOptions& options,
            std::vector<std::string> text_columns);
  std::optional<Layout> recognize_line(std::string_view line, const InputOptions& options);
  PendingBatch completed(PendingBatch pending) const;

  Sample sample_;
  std::string last_field_;
  std::size_t early_notes_ = 0;
  std::unique_ptr<TableReader> reader_;
  PendingBatch first_;
};

// The preset that the user named; null for none.
const Preset* chosen_preset(const InputOptions& options);

// Whether it can be read a second time, as a pipe cannot.
bool can_read_again(const std::filesystem::path& file);

}  // namespace starcat::ingest
