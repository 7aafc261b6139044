#include <fmt/format.h>
#include <zlib.h>

#include <sstream>

#include "clients/fetch/job.hpp"
#include "store/formats/writer.hpp"

namespace starcat::fetch {
namespace {

namespace fs = std::filesystem;

// Gzipped ECSV keeps types and units, shows damage, and can be read by anyone.
class PieceWriter {
 public:
  PieceWriter(fs::path path, std::optional<JulianYear> epoch)
      : path_(std::move(path)),
        file_(gzopen(path_.c_str(), "wb1e"), gzclose),
        writer_(make_writer(text_, {.format = "ecsv", .epoch = epoch})) {
    if (!file_) fail_system("write", path_);
  }

  void write(const Table& rows) {
    writer_->write(rows);
    pack();
  }

  fs::path finish() {
    writer_->finish();
    pack();
    if (gzclose(file_.release()) != Z_OK) fail_system("write", path_);
    return path_;
  }

 private:
  void pack() {
    const std::string_view text = text_.view();
    if (gzfwrite(text.data(), 1, text.size(), file_.get()) != text.size()) {
      fail_system("write", path_);
    }
    text_.str("");
  }

  fs::path path_;
  std::unique_ptr<gzFile_s, int (*)(gzFile)> file_;
  std::ostringstream text_;
  std::unique_ptr<TableWriter> writer_;
};

// The task's name is in the message already, and the file is being copied again.
std::string without_path_or_advice(std::string message, const fs::path& file) {
  if (message.starts_with(file.string())) message.erase(0, file.string().size() + 2);
  return message.substr(0, message.find("; copy the file again"));
}

}  // namespace

ImportOptions Job::import_options() const {
  return {.input = {.preset = source.preset, .skip_bad = skip_bad}, .cut = cut};
}

void Job::begin(const std::vector<std::string>& columns, std::string_view table) const {
  std::vector<std::string> parts = {source.name, std::string(table), to_string(cut)};
  if (!columns.empty()) parts.push_back(fmt::format("columns {}", fmt::join(columns, " ")));
  std::erase(parts, "");
  staging.begin(fmt::format("{}", fmt::join(parts, ", ")));
}

Piece make_piece(const Job& job, const fs::path& download, const Attempt& attempt) try {
  ImportOptions options = job.import_options();
  options.keep = job.source.columns;
  Sifter sifter(download, options);
  std::optional<PieceWriter> writer;
  while (const std::optional<Table> rows = sifter.next()) {
    attempt.poll();
    if (rows->rows() == 0) continue;
    if (!writer) writer.emplace(download.string() + "+", sifter.epoch());
    writer->write(*rows);
  }
  if (sifter.stars().rows_kept == 0) return {sifter.stars()};
  return {sifter.stars(), writer ? writer->finish() : download};
} catch (const Error& error) {
  if (error.code() != ErrorCode::bad_input) throw;
  throw Setback(Setback::Kind::bad_data, without_path_or_advice(error.what(), download));
}

void check_place(const Job& job, const Sifted& stars, std::pair<double, double> band_deg) {
  const auto [south_deg, north_deg] = band_deg;
  if (job.cut.is_whole_sky() || job.reads_all) return;
  if (stars.south_deg >= south_deg && stars.north_deg <= north_deg) return;
  fail(ErrorCode::bad_input,
       "it has stars from declination {:.2f} to {:.2f}, though it should lie within {:.2f} to "
       "{:.2f}; so --dec cannot tell what to leave out",
       stars.south_deg, stars.north_deg, south_deg, north_deg);
}

}  // namespace starcat::fetch
