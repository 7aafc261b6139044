// A zone of UCAC4 (Zacharias et al. 2013; USNO), z001 to z900: records of 78 bytes, and no header.
// The columns have the names of its readme_u4, but for the magnitudes, which have VizieR's.
#include <algorithm>
#include <array>

#include "store/formats/decoding/number.hpp"
#include "store/formats/native/record_reader.hpp"

namespace starcat::formats {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t ucac4_record_bytes = 78;
constexpr std::int32_t mas_per_degree = 3'600'000, zone_height_mas = mas_per_degree / 5;
constexpr int ucac4_zones = 900;

struct Ucac4Field {
  std::size_t offset;
  const char *name, *ucd, *description;
};

// In millimagnitudes.
constexpr std::array<Ucac4Field, 10> ucac4_magnitudes = {{
    {8, "fmag", "phot.mag;em.opt", "UCAC's band, 579 to 642 nm, by a fitted model"},
    {10, "amag", "phot.mag;em.opt", "The same, in an aperture"},
    {34, "Jmag", "phot.mag;em.IR.J", "From 2MASS"},
    {36, "Hmag", "phot.mag;em.IR.H", "From 2MASS"},
    {38, "Kmag", "phot.mag;em.IR.K", "From 2MASS"},
    {46, "Bmag", "phot.mag;em.opt.B", "From APASS"},
    {48, "Vmag", "phot.mag;em.opt.V", "From APASS"},
    {50, "gmag", "phot.mag;em.opt.B", "From APASS"},
    {52, "rmag", "phot.mag;em.opt.R", "From APASS"},
    {54, "imag", "phot.mag;em.opt.I", "From APASS"},
}};

// Of one byte.
constexpr std::array<Ucac4Field, 4> ucac4_flags = {{
    {13, "objt", "meta.code", "0 clean; 1 by a saturated star; 2 a streak; 8, 9 doubtful motion"},
    {14, "cdf", "meta.code.multip", "0 single; otherwise double or blended"},
    {66, "leda", "meta.code", "Not 0 for a galaxy in LEDA"},
    {67, "x2m", "meta.code", "Not 0 for an extended source in 2MASS"},
}};

std::vector<ColumnInfo> ucac4_columns() {
  using enum ColumnType;
  std::vector<ColumnInfo> columns = {
      {"UCAC4", text, "", "meta.id;meta.main", "Zone, and number within it"},
      {"ra", float64, "deg", "pos.eq.ra;meta.main"},
      {"dec", float64, "deg", "pos.eq.dec;meta.main"},
      {"pmra", float64, "mas/yr", "pos.pm;pos.eq.ra", "Includes cos(dec)"},
      {"pmdec", float64, "mas/yr", "pos.pm;pos.eq.dec"}};
  for (const Ucac4Field& field : ucac4_magnitudes) {
    columns.push_back({field.name, float64, "mag", field.ucd, field.description});
  }
  for (const Ucac4Field& field : ucac4_flags) {
    columns.push_back({field.name, int16, "", field.ucd, field.description});
  }
  columns.push_back({"pts_key", int32, "", "meta.id.cross", "In 2MASS"});
  columns.push_back({"rnm", int32, "", "meta.id", "Running number in the whole catalogue"});
  return columns;
}

// In tenths of a milliarcsecond a year.
using Ucac4Motion = std::pair<double, double>;
// By running number.
using FastStars = std::map<std::int64_t, Ucac4Motion>;

class Ucac4Record {
 public:
  explicit Ucac4Record(std::string_view bytes) : bytes_(bytes) {}

  std::int32_t ra_mas() const { return little_endian<std::int32_t>(bytes_, 0); }
  std::int32_t polar_distance_mas() const { return little_endian<std::int32_t>(bytes_, 4); }
  std::int32_t pts_key() const { return little_endian<std::int32_t>(bytes_, 30); }
  std::int32_t running_number() const { return little_endian<std::int32_t>(bytes_, 68); }
  int zone() const { return std::min(polar_distance_mas() / zone_height_mas + 1, ucac4_zones); }
  int flag(const Ucac4Field& field) const {
    return little_endian<std::uint8_t>(bytes_, field.offset);
  }

  double magnitude(const Ucac4Field& field) const {
    const auto thousandths = little_endian<std::int16_t>(bytes_, field.offset);
    return thousandths == 20'000 || thousandths == 0 ? NAN : thousandths / 1000.0;
  }

  // Too fast for its 16 bits.
  bool is_fast() const { return std::max(stored_motion(0), stored_motion(1)) == INT16_MAX; }

  Ucac4Motion motion(const FastStars& fast_stars) const {
    const bool is_unmeasured = stored_motion(0) == 0 && stored_motion(1) == 0 &&
                               little_endian<std::int8_t>(bytes_, 28) == INT8_MAX;
    if (!is_fast() && !is_unmeasured) return {stored_motion(0), stored_motion(1)};
    const auto listed = fast_stars.find(running_number());
    return is_fast() && listed != fast_stars.end() ? listed->second : Ucac4Motion(NAN, NAN);
  }

  bool lies_in(int zone) const {
    constexpr std::int32_t slack_mas = 60'000;
    const std::int64_t height = std::int64_t{polar_distance_mas()} - (zone - 1) * zone_height_mas;
    return ra_mas() >= 0 && ra_mas() <= 360 * mas_per_degree && height >= -slack_mas &&
           height <= zone_height_mas + slack_mas;
  }

 private:
  std::int16_t stored_motion(std::size_t axis) const {
    return little_endian<std::int16_t>(bytes_, 24 + 2 * axis);
  }

  std::string_view bytes_;
};

// From z001 or z001.gz; 0 for any other name.
int zone_in_name(const fs::path& file) {
  const std::string name = lower_case(file.filename().string());
  const std::string_view stem = std::string_view(name).substr(0, name.find('.'));
  if (stem.size() != 4 || stem[0] != 'z' || !std::ranges::all_of(stem.substr(1), is_digit))
    return 0;
  const auto zone = static_cast<int>(parse_number(stem.substr(1)).whole);
  return zone <= ucac4_zones ? zone : 0;
}

// A line of u4hpm.dat begins with a running number, a zone, a number within it, and two motions.
FastStars read_fast_stars(const fs::path& zone_file) {
  FastStars stars;
  for (const char* place : {"../u4i/u4hpm.dat", "u4hpm.dat"}) {
    const fs::path path = zone_file.parent_path() / place;
    if (std::error_code ignored; !fs::is_regular_file(path, ignored)) continue;
    Text text(ByteStream(path), std::nullopt);
    for (std::string_view lines = text.peek_lines(); !lines.empty();) {
      std::string_view line = take_line(lines);
      std::array<Number, 5> numbers;
      for (Number& number : numbers) number = parse_number(take_word(line));
      if (!std::ranges::all_of(numbers, &Number::is_number)) continue;
      stars[numbers[0].whole] = {numbers[3].real, numbers[4].real};
    }
  }
  return stars;
}

Batch decode_ucac4(const std::vector<ColumnInfo>& infos, std::string_view records, int zone,
                   std::uint64_t number, const FastStars& fast_stars) {
  Batch batch = empty_batch(infos, records.size() / ucac4_record_bytes);
  for (; !records.empty(); records.remove_prefix(ucac4_record_bytes), ++number) {
    const Ucac4Record star(records);
    if (!star.lies_in(zone)) {
      batch.bad_rows.push_back({number, fmt::format("its position is not in zone {}", zone)});
      continue;
    }
    batch.lines.push_back(number);
    const auto [pm_ra, pm_dec] = star.motion(fast_stars);
    auto column = batch.table.columns.begin();
    column++->add_text(fmt::format("{:03}-{:06}", zone, number));
    column++->add_real(star.ra_mas() / double{mas_per_degree});
    column++->add_real((star.polar_distance_mas() - 90 * mas_per_degree) / double{mas_per_degree});
    column++->add_real(pm_ra / 10);
    column++->add_real(pm_dec / 10);
    for (const Ucac4Field& field : ucac4_magnitudes) column++->add_real(star.magnitude(field));
    for (const Ucac4Field& field : ucac4_flags) column++->add_integer(star.flag(field));
    star.pts_key() == 0 ? column++->add_null() : column++->add_integer(star.pts_key());
    column->add_integer(star.running_number());
  }
  return batch;
}

class Ucac4Reader final : public RecordReader {
 public:
  Ucac4Reader(ByteStream stream, int zone, const ReadOptions& options)
      : RecordReader(std::move(stream), "ucac4", options), zone_(zone) {
    record_bytes_ = ucac4_record_bytes;
    header_.columns = ucac4_columns();
    header_.keywords["epoch"] = "2000";
  }

 private:
  void look_up_fast_stars(std::string_view records, std::uint64_t number) {
    for (; !records.empty(); records.remove_prefix(record_bytes_), ++number) {
      const Ucac4Record star(records);
      if (!star.is_fast()) continue;
      if (!has_looked_) fast_stars_ = read_fast_stars(header_.file);
      has_looked_ = true;
      if (fast_stars_.contains(star.running_number()) || header_.notes.size() > 32) continue;
      header_.notes.push_back(fmt::format(
          "star {:03}-{:06} moves over 3 arcseconds a year, but is given no motion: that is in "
          "u4i/u4hpm.dat, which belongs beside the zones' folder",
          zone_, number));
    }
  }

  PendingBatch decoder(std::string records, std::uint64_t first) override {
    look_up_fast_stars(records, first);
    return [infos = header_.columns, records = std::move(records), zone = zone_, first,
            fast_stars = fast_stars_] {
      return decode_ucac4(infos, records, zone, first, fast_stars);
    };
  }

  int zone_;
  FastStars fast_stars_;
  bool has_looked_ = false;
};

}  // namespace

// A zone has no mark. Under another name, it shows by stars of one zone in order of RA.
bool is_ucac4(ByteStream& stream) {
  std::string_view start = stream.peek(16 * ucac4_record_bytes);
  if (start.size() < ucac4_record_bytes || !contains(start, std::string_view("\0", 1)))
    return false;
  const Ucac4Record first(start);
  const auto is_sound = [](const Ucac4Record& star, int zone) {
    return zone > 0 && star.lies_in(zone) && star.flag(ucac4_flags[0]) <= 9;
  };
  if (is_sound(first, zone_in_name(stream.name()))) return true;
  if (start.size() % ucac4_record_bytes != 0 || start.size() == ucac4_record_bytes) return false;
  for (std::int32_t ra_mas = -1; !start.empty(); start.remove_prefix(ucac4_record_bytes)) {
    const Ucac4Record star(start);
    if (!is_sound(star, first.zone()) || star.ra_mas() <= ra_mas) return false;
    ra_mas = star.ra_mas();
  }
  return true;
}

Reader open_ucac4(ByteStream stream, const ReadOptions& options) {
  const int named = zone_in_name(stream.name());
  const int zone = named != 0 ? named : Ucac4Record(stream.peek(ucac4_record_bytes)).zone();
  return std::make_unique<Ucac4Reader>(std::move(stream), zone, options);
}

}  // namespace starcat::formats
