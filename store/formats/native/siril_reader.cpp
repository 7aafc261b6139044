// Siril's astrometric extract of Gaia: a header, a running count of the stars in each nested
// HEALPix pixel, and then the stars.
#include <algorithm>

#include "store/formats/decoding/strings.hpp"
#include "store/formats/native/record_reader.hpp"
#include "store/sky/healpix.hpp"

namespace starcat::formats {
namespace {

constexpr std::size_t siril_header_bytes = 128, siril_title_bytes = 48, siril_record_bytes = 16;

struct SirilHeader {
  std::uint8_t release;  // DR1, DR2, EDR3, DR3...
  std::uint8_t level;
  std::uint8_t kind;  // 1 for astrometry; 2 and 3 are spectra
  std::uint8_t is_chunk;

  static SirilHeader of(std::string_view bytes) {
    SirilHeader header = {};
    std::memcpy(&header, bytes.data() + siril_title_bytes, sizeof header);
    return header;
  }
};

Position siril_position(std::string_view record) {
  return {little_endian<std::int32_t>(record, 0) * 360.0 / INT32_MAX,
          little_endian<std::int32_t>(record, 4) * 360.0 / INT32_MAX};
}

Batch decode_siril(const std::vector<ColumnInfo>& infos, std::string_view records,
                   std::uint64_t number) {
  Batch batch = empty_batch(infos, records.size() / siril_record_bytes);
  std::vector<Column>& columns = batch.table.columns;
  for (; !records.empty(); records.remove_prefix(siril_record_bytes)) {
    const Position position = siril_position(records);
    const auto kelvin = little_endian<std::uint16_t>(records, 12);
    batch.lines.push_back(number++);
    columns[0].add_real(position.lon_deg);
    columns[1].add_real(position.lat_deg);
    columns[2].add_real(little_endian<std::int16_t>(records, 8));
    columns[3].add_real(little_endian<std::int16_t>(records, 10));
    kelvin == 0 ? columns[4].add_null() : columns[4].add_integer(kelvin);
    columns[5].add_real(little_endian<std::int16_t>(records, 14) / 1000.0);
  }
  return batch;
}

class SirilReader final : public RecordReader {
 public:
  SirilReader(ByteStream stream, const ReadOptions& options)
      : RecordReader(std::move(stream), "siril", options) {
    const SirilHeader header = SirilHeader::of(take_header(siril_header_bytes));
    if (header.kind != 1 || header.is_chunk != 0) {
      refuse(header_.file,
             "this is one of Siril's spectral or chunked catalogues; only the "
             "astrometric one, siril_cat_healpix8_astro.dat, is read");
    }
    if (header.level > max_index_level) {
      refuse(header_.file, "its index is of HEALPix level {}, over the limit of {}", header.level,
             max_index_level);
    }
    level_ = header.level;
    record_bytes_ = siril_record_bytes;
    read_index();
    using enum ColumnType;
    header_.columns = {{"ra", float64, "deg", "pos.eq.ra;meta.main"},
                       {"dec", float64, "deg", "pos.eq.dec;meta.main"},
                       {"pmra", float32, "mas/yr", "pos.pm;pos.eq.ra", "Includes cos(dec)"},
                       {"pmdec", float32, "mas/yr", "pos.pm;pos.eq.dec"},
                       {"teff", int32, "K", "phys.temperature.effective"},
                       {"Gmag", float64, "mag", "phot.mag;meta.main", "Gaia G"}};
    if (header.release == 1) header_.keywords["epoch"] = "2015.5";
    if (header.release == 2 || header.release == 3) header_.keywords["epoch"] = "2016";
  }

 private:
  void read_index() {
    const std::string bytes = take_header(healpix_pixels(level_) * sizeof(std::uint32_t));
    ends_.resize(healpix_pixels(level_));
    std::memcpy(ends_.data(), bytes.data(), bytes.size());
    std::uint32_t fullest = 0, before = 0;
    for (const std::uint32_t end : ends_) {
      if (end < before) refuse(header_.file, "its index is damaged; copy the file again");
      fullest = std::max(fullest, end - before);
      before = end;
    }
    promised_records_ = ends_.back();
    constexpr double sky_square_degrees = 41'253;
    header_.thinning = fmt::format("at most {} stars in each {:.2g} square degrees", fullest,
                                   sky_square_degrees / static_cast<double>(ends_.size()));
  }

  // Nothing in the file states its scales, and Siril's drafts had others. The index tells on them.
  void check_place(std::string_view record, std::uint64_t number) {
    const auto pixel = std::ranges::lower_bound(ends_, number) - ends_.begin();
    const Angle off =
        separation(to_vector(siril_position(record)), to_vector(healpix_center(level_, pixel)));
    if (is_in_doubt_ || off <= healpix_reach(level_)) return;
    is_in_doubt_ = true;
    header_.notes.push_back(fmt::format(
        "star {} is {:.1f} degrees from where the file's index puts it: the file is damaged, or "
        "has other scales than Siril 1.4's",
        number, off.degrees()));
  }

  PendingBatch decoder(std::string records, std::uint64_t first) override {
    check_place(records, first);
    return [infos = header_.columns, records = std::move(records), first] {
      return decode_siril(infos, records, first);
    };
  }

  int level_ = 0;
  std::vector<std::uint32_t> ends_;  // how many stars lie in each pixel and those before it
  bool is_in_doubt_ = false;
};

}  // namespace

// Text has no such run of small bytes.
bool is_siril(ByteStream& stream) {
  const std::string_view start = stream.peek(siril_header_bytes);
  if (start.size() < siril_header_bytes) return false;
  const SirilHeader header = SirilHeader::of(start);
  const std::string_view title = start.substr(0, std::min(start.find('\0'), siril_title_bytes));
  return printable(title) == title && header.release < 8 && header.level < 30 && header.kind >= 1 &&
         header.kind <= 3 && header.is_chunk <= 1;
}

Reader open_siril(ByteStream stream, const ReadOptions& options) {
  return std::make_unique<SirilReader>(std::move(stream), options);
}

}  // namespace starcat::formats
