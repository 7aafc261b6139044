#include "store/formats/native/record_reader.hpp"

#include <algorithm>

namespace starcat::formats {

Batch empty_batch(const std::vector<ColumnInfo>& columns, std::size_t rows) {
  Batch batch;
  for (const ColumnInfo& info : columns) batch.table.columns.emplace_back(info).reserve(rows);
  batch.lines.reserve(rows);
  batch.spellings.assign(columns.size(), Spelling::kept);
  return batch;
}

RecordReader::RecordReader(ByteStream stream, std::string format, const ReadOptions& options)
    : header_{.file = stream.name(), .format = std::move(format)},
      stream_(std::move(stream)),
      batch_bytes_(options.batch_bytes) {}

std::string RecordReader::take_header(std::size_t size) {
  std::string bytes;
  while (bytes.size() < size) {  // in steps, so that a short file claims no memory
    if (stream_.append_to(bytes, std::min(size - bytes.size(), batch_bytes)) == 0) {
      refuse(header_.file, "it ends within its header; copy the file again");
    }
  }
  return bytes;
}

PendingBatch RecordReader::next() {
  constexpr std::size_t most_records = 1 << 14;  // decoded, they take several times the room
  const std::size_t wanted = std::clamp<std::size_t>(batch_bytes_ / record_bytes_, 1, most_records);
  std::string records;
  stream_.append_to(records, wanted * record_bytes_);
  const std::uint64_t first = records_ + 1, count = records.size() / record_bytes_;
  records_ += count;
  if (records.size() % record_bytes_ != 0) {
    refuse(header_.file, "it ends within record {}; copy the file again", records_ + 1);
  }
  if (promised_records_ && records_ > *promised_records_) {
    refuse(header_.file, "it goes on past the {} records that its index counts",
           *promised_records_);
  }
  if (promised_records_ && count < wanted && records_ < *promised_records_) {
    refuse(header_.file, "it ends after {} of its {} records; copy the file again", records_,
           *promised_records_);
  }
  return count == 0 ? nullptr : decoder(std::move(records), first);
}

}  // namespace starcat::formats
