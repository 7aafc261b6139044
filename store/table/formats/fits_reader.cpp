// FITS binary and ASCII tables. CFITSIO reads the headers; the rows are streamed from the file.
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <system_error>

#include "store/table/formats/fits_header.hpp"
#include "store/table/formats/limits.hpp"
#include "store/table/formats/readers.hpp"

namespace starcat::formats {
namespace {

using File = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

// CFITSIO must seek, and would hold a whole gzip file or pipe in memory. /tmp often is memory.
File copy_to_disk(Source& source) {
  const char* const chosen = std::getenv("TMPDIR");
  const std::string directory = chosen != nullptr               ? chosen
                                : access("/var/tmp", W_OK) == 0 ? "/var/tmp"
                                                                : "/tmp";
  const auto require = [&](bool done) {
    if (done) return;
    fail(ErrorCode::system, "cannot unpack {} into {}: {}; TMPDIR names another directory",
         source.name(), directory, std::generic_category().message(errno));
  };
  std::string path = directory + "/starcat-XXXXXX";
  File copy(fdopen(mkstemp(path.data()), "w"), std::fclose);
  require(copy && unlink(path.c_str()) == 0);
  for (std::string bytes; source.append_to(bytes, batch_bytes) > 0; bytes.clear()) {
    require(std::fwrite(bytes.data(), 1, bytes.size(), copy.get()) == bytes.size());
  }
  require(std::fflush(copy.get()) == 0);
  return copy;
}

class FitsReader final : public TableReader {
 public:
  // `stored_per_byte` is below 1 for a file that was compressed.
  FitsReader(Source source, FitsTable table, double stored_per_byte)
      : source_(std::move(source)), table_(std::move(table)), stored_per_byte_(stored_per_byte) {
    source_.skip(table_.data_offset);
  }

  const TableHeader& header() const override { return table_.header; }

  PendingBatch next() override {
    const std::size_t most =
        std::min(batch_bytes / table_.row_bytes, batch_cells / header().columns.size());
    const std::size_t rows = std::min<std::uint64_t>(table_.rows - done_, most);
    if (rows == 0) return nullptr;
    std::string bytes;
    if (source_.append_to(bytes, rows * table_.row_bytes) < rows * table_.row_bytes) {
      refuse(header().file,
             "the file is cut short: it holds {} of the {} rows that its header counts",
             done_ + bytes.size() / table_.row_bytes, table_.rows);
    }
    const std::uint64_t first_row = done_ + 1;
    done_ += rows;
    return [decode = table_.decode, bytes = std::move(bytes), first_row] {
      return decode(bytes, first_row);
    };
  }

  std::uint64_t bytes_read() const override {
    return static_cast<std::uint64_t>(static_cast<double>(source_.bytes_read()) * stored_per_byte_);
  }

 private:
  Source source_;
  FitsTable table_;
  double stored_per_byte_;
  std::uint64_t done_ = 0;
};

}  // namespace

Reader open_fits(Source source, const ReadOptions& options) {
  if (source.is_plain_file()) {
    FitsTable table =
        describe_fits(std::filesystem::absolute(source.name()), source.name(), options);
    return std::make_unique<FitsReader>(std::move(source), std::move(table), 1);
  }
  const File copy = copy_to_disk(source);
  const std::string path = fmt::format("/proc/self/fd/{}", fileno(copy.get()));
  const double ratio =
      static_cast<double>(source.bytes_read()) / static_cast<double>(std::ftell(copy.get()));
  return std::make_unique<FitsReader>(Source(path), describe_fits(path, source.name(), options),
                                      ratio);
}

}  // namespace starcat::formats
