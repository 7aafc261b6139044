// What other programs' star databases share: little-endian records of one size, to the file's end.
#pragma once

#include <cstring>

#include "store/formats/readers.hpp"

namespace starcat::formats {

template <typename Integer>
Integer little_endian(std::string_view bytes, std::size_t offset) {
  Integer value = 0;
  std::memcpy(&value, bytes.data() + offset, sizeof value);
  return value;
}

// A batch that has these columns, and room for that many rows.
Batch empty_batch(const std::vector<ColumnInfo>& columns, std::size_t rows);

class RecordReader : public TableReader {
 public:
  const TableHeader& header() const final { return header_; }
  std::uint64_t bytes_read() const final { return stream_.bytes_read(); }
  PendingBatch next() final;

 protected:
  RecordReader(ByteStream stream, std::string format, const ReadOptions& options);

  // The next bytes of what precedes the records. Refuses a file that ends among them.
  std::string take_header(std::size_t size);
  // Called for each run of whole records in turn. `first` is the number of the first, from 1.
  virtual PendingBatch decoder(std::string records, std::uint64_t first) = 0;

  TableHeader header_;
  std::size_t record_bytes_ = 0;
  std::optional<std::uint64_t> promised_records_;  // if the header counts them

 private:
  ByteStream stream_;
  std::size_t batch_bytes_;
  std::uint64_t records_ = 0;
};

}  // namespace starcat::formats
