// The writers behind make_writer, one file each, and what they share.
#pragma once

#include <ostream>

#include "store/formats/writer.hpp"

namespace starcat::formats {

// A format adds its text to `out`, which is sent on as it grows.
class FormatWriter : public TableWriter {
 public:
  FormatWriter(std::ostream& stream, WriteOptions chosen)
      : options(std::move(chosen)), stream_(stream) {}
  void write(const Table& page) override;
  void finish() final;

 protected:
  virtual void begin(const Table& first_page) = 0;
  virtual void add_row(const Table& page, std::size_t row) = 0;
  virtual void end() {}
  void send_if_full();

  const WriteOptions options;
  std::string out;

 private:
  void send();

  std::ostream& stream_;
  bool begun_ = false;
};

using Writer = std::unique_ptr<TableWriter>;

Writer make_aligned_writer(std::ostream& out, const WriteOptions& options);
Writer make_csv_writer(std::ostream& out, const WriteOptions& options);
Writer make_tsv_writer(std::ostream& out, const WriteOptions& options);
Writer make_json_writer(std::ostream& out, const WriteOptions& options);
Writer make_ecsv_writer(std::ostream& out, const WriteOptions& options);
Writer make_votable_writer(std::ostream& out, const WriteOptions& options);
Writer make_fits_writer(std::ostream& out, const WriteOptions& options);
Writer make_ds9_writer(std::ostream& out, const WriteOptions& options);

// As Column::to_string, but a whole real keeps a ".0", so that a reader takes it for a real.
void append_value(std::string& out, const Column& column, std::size_t row);
// "2016.0", with as many digits as it has.
std::string year_text(JulianYear year);
// In double quotes, escaped so that it is both JSON and YAML.
void append_json_text(std::string& out, std::string_view text);
// In double quotes, with those inside doubled.
void append_csv_text(std::string& out, std::string_view text);

// Whether the column is in degrees, and its UCD begins with the word `ucd`.
bool holds_degrees(const ColumnInfo& info, std::string_view ucd);

}  // namespace starcat::formats
