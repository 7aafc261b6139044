// A tile of one of ASTAP's databases (Han Kleijn), NAME_RRNN.1476 or .290. Stars come in groups
// that share a magnitude and the top byte of their declination, each led by a record that is no
// star.
#include <algorithm>

#include "store/formats/decoding/number.hpp"
#include "store/formats/native/record_reader.hpp"

namespace starcat::formats {
namespace {

constexpr std::size_t astap_title_bytes = 108, astap_header_bytes = 110;
constexpr std::string_view group_mark = "\xFF\xFF\xFF";
constexpr int version_with_b_minus_v = 2;

struct AstapGroup {
  int dec_top = 0;
  double magnitude = NAN;

  static AstapGroup of(std::string_view record) {
    return {little_endian<std::uint8_t>(record, 3) - 128,
            (little_endian<std::uint8_t>(record, 4) - 16) / 10.0};
  }
};

// The number that follows `words` in the lower-case `title`, perhaps after blanks or an equals
// sign.
std::optional<double> number_after(std::string_view title, std::string_view words) {
  for (std::size_t at = title.find(words); at != npos; at = title.find(words, at + 1)) {
    std::string_view rest = title.substr(at + words.size());
    rest.remove_prefix(std::min(rest.find_first_not_of(" <="), rest.size()));
    rest = rest.substr(0, rest.find_first_not_of("0123456789."));
    if (rest.ends_with('.')) rest.remove_suffix(1);
    if (const Number number = parse_number(rest); number.is_number()) return number.real;
  }
  return std::nullopt;
}

std::string astap_band(std::string_view title) {
  if (contains(title, "johnson")) return "Johnson V, from Gaia's colours";
  return contains(title, "bp") ? "Gaia BP" : "";
}

Batch decode_astap(const std::vector<ColumnInfo>& infos, std::string_view records,
                   std::size_t record_bytes, std::uint64_t number, AstapGroup group) {
  constexpr std::int8_t no_color = -128;
  Batch batch = empty_batch(infos, records.size() / record_bytes);
  std::vector<Column>& columns = batch.table.columns;
  for (; !records.empty(); records.remove_prefix(record_bytes), ++number) {
    if (records.starts_with(group_mark)) {
      group = AstapGroup::of(records);
      continue;
    }
    const std::uint32_t ra = little_endian<std::uint32_t>(records, 0) & 0xFFFFFF;
    const int dec = group.dec_top * 65536 + little_endian<std::uint16_t>(records, 3);
    batch.lines.push_back(number);
    columns[0].add_real(ra * 360.0 / 0xFFFFFF);
    columns[1].add_real(std::max(dec * 90.0 / 0x7FFFFF, -90.0));
    columns[2].add_real(group.magnitude);
    if (columns.size() == 3) continue;
    const auto color = little_endian<std::int8_t>(records, 5);
    columns[3].add_real(color == no_color ? NAN : color / 50.0);
  }
  return batch;
}

class AstapReader final : public RecordReader {
 public:
  AstapReader(ByteStream stream, const ReadOptions& options)
      : RecordReader(std::move(stream), "astap", options) {
    const std::string header = take_header(astap_header_bytes);
    record_bytes_ = little_endian<std::uint8_t>(header, astap_title_bytes + 1);
    if (record_bytes_ != 5 && record_bytes_ != 6) {
      refuse(header_.file,
             "this is an old database of ASTAP or HNSKY; only those with records of "
             "5 or 6 bytes are read");
    }
    read_title(lower_case(printable(header.substr(0, astap_title_bytes))));
    if (record_bytes_ == 6 && header[astap_title_bytes] == version_with_b_minus_v) {
      header_.columns.push_back({"B-V", ColumnType::float64, "mag", "phot.color"});
    } else if (record_bytes_ == 6) {
      header_.notes.emplace_back("the colours of this older ASTAP database are not read");
    }
  }

 private:
  void read_title(const std::string& title) {
    using enum ColumnType;
    header_.columns = {{"ra", float64, "deg", "pos.eq.ra;meta.main"},
                       {"dec", float64, "deg", "pos.eq.dec;meta.main"},
                       {"mag", float64, "mag", "phot.mag;meta.main", astap_band(title)}};
    if (const auto epoch = number_after(title, "epoch")) {
      header_.keywords["epoch"] = fmt::format("{}", *epoch);
    }
    header_.faintest_mag = number_after(title, "magnitude");
    if (const auto density = number_after(title, "density")) {
      header_.thinning = fmt::format("at most {} stars a square degree", *density);
    } else if (!header_.faintest_mag) {
      header_.thinning = "an extract of unstated depth";
    }
  }

  PendingBatch decoder(std::string records, std::uint64_t first) override {
    const AstapGroup opening = group_;
    for (std::size_t at = 0; at < records.size(); at += record_bytes_) {
      const std::string_view record = std::string_view(records).substr(at);
      if (record.starts_with(group_mark)) group_ = AstapGroup::of(record);
    }
    return [infos = header_.columns, records = std::move(records), size = record_bytes_, first,
            opening] { return decode_astap(infos, records, size, first, opening); };
  }

  AstapGroup group_;  // the last that has been opened
};

}  // namespace

bool is_astap(ByteStream& stream) {
  const std::string_view start = stream.peek(astap_header_bytes + group_mark.size());
  if (start.size() < astap_header_bytes) return false;
  const std::string_view title = start.substr(0, astap_title_bytes);
  const char record_bytes = start[astap_title_bytes + 1];
  const bool has_no_star = start.size() == astap_header_bytes;
  return printable(title.substr(0, 16)) == title.substr(0, 16) &&
         (has_no_star ? record_bytes == 5 || record_bytes == 6
                      : start.ends_with(group_mark) && record_bytes >= 5 && record_bytes <= ' ');
}

Reader open_astap(ByteStream stream, const ReadOptions& options) {
  return std::make_unique<AstapReader>(std::move(stream), options);
}

}  // namespace starcat::formats
