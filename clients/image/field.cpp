#include "clients/image/field.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "clients/image/exposure_date.hpp"
#include "clients/image/wcs_cards.hpp"

namespace starcat::image {
namespace {

std::vector<std::size_t> numbers_of(const std::vector<ImageHeader>& headers) {
  std::vector<std::size_t> numbers;
  for (const ImageHeader& header : headers) numbers.push_back(header.hdu);
  return numbers;
}

// A mosaic's primary header may repeat a WCS, though it has no pixels.
void choose(std::vector<ImageHeader>& headers, const std::optional<std::string>& hdu) {
  if (headers.empty()) fail(ErrorCode::bad_input, "it holds no image");
  if (hdu) {
    const std::vector<std::size_t> numbers = numbers_of(headers);
    std::erase_if(headers, [&](const ImageHeader& header) {
      return std::to_string(header.hdu) != *hdu &&
             !equal_ignoring_case(header.own.text("EXTNAME"), *hdu);
    });
    if (headers.empty()) {
      fail(ErrorCode::bad_request, "HDU {} is not an image; these are: {}", formats::excerpt(*hdu),
           fmt::join(numbers, ", "));
    }
  }
  std::erase_if(headers, std::not_fn(has_wcs));
  if (headers.empty()) {
    fail(ErrorCode::bad_input,
         "{} has no WCS: no CTYPE names a celestial projection. Solve the image first",
         hdu ? "HDU " + formats::excerpt(*hdu) : "it");
  }
  const auto is_empty = [](const ImageHeader& header) { return header.size(1) == 0; };
  if (!std::ranges::all_of(headers, is_empty)) std::erase_if(headers, is_empty);
}

void date_field(Field& field, const std::vector<ImageHeader>& headers) {
  for (const ImageHeader& header : headers) {
    const std::optional<JulianYear> date = exposure_date(header, field.notes);
    if (!field.epoch) field.epoch = date;
    if (date && std::abs(date->value - field.epoch->value) > 0.1) {
      field.notes.push_back(fmt::format("HDU {} is of {:.2f}, but its stars are put at {:.2f}",
                                        header.hdu, date->value, field.epoch->value));
    }
  }
  if (!field.epoch) {
    field.notes.emplace_back(
        "it has no DATE-OBS or MJD-OBS, so the stars are not moved; --epoch gives a date");
  }
}

Field field_of(std::vector<ImageHeader> headers, const FieldOptions& options) {
  choose(headers, options.hdu);
  Field field = {.epoch = options.epoch};
  if (!field.epoch) date_field(field, headers);
  for (const ImageHeader& header : headers) {
    try {
      PixelMap map(header, options.margin_pixels, field.epoch, field.notes);
      // Planes of errors and flags repeat their image's WCS.
      const auto is_same = [&map](const Chip& chip) { return chip.map.is_like(map); };
      if (std::ranges::none_of(field.chips, is_same)) field.chips.push_back({header.hdu, map});
    } catch (const Error& error) {
      if (headers.size() == 1) throw;
      fail(error.code(), "HDU {}: {}", header.hdu, error.what());
    }
  }
  return field;
}

Cone cone_round(const std::vector<Chip>& chips, const protocol::View& view) {
  Vector sum;
  for (const Chip& chip : chips) sum = sum + chip.map.cover().center;
  const Vector center = length(sum) > 1e-6 ? normalized(sum) : chips.front().map.cover().center;
  Angle radius;
  for (const Chip& chip : chips) {
    radius = std::max(radius, separation(center, chip.map.cover().center) + chip.map.cover().outer);
  }
  if (view.frame != Frame::icrs) radius = radius * 1.001 + max_frame_distortion;
  return {to_position(FrameConverter(view.frame, view.epoch).from_icrs(center)),
          std::min(radius, half_turn)};
}

Table on_chips(const Table& stars, const std::vector<Chip>& chips) {
  Column x({"x_pixel", ColumnType::float64, "pix", "pos.cartesian.x;instr.det"});
  Column y({"y_pixel", ColumnType::float64, "pix", "pos.cartesian.y;instr.det"});
  Column hdu({"hdu", ColumnType::int32, "", "meta.id;instr.det"});
  std::vector<std::uint32_t> rows;
  const Column &ra = stars.at("ra"), &dec = stars.at("dec");
  for (std::uint32_t row = 0; row < stars.rows(); ++row) {
    const Position position = {ra.real(row), dec.real(row)};
    const Vector direction = to_vector(position);
    for (const Chip& chip : chips) {
      if (!chip.map.cover().spans(separation(chip.map.cover().center, direction))) continue;
      const std::optional<Pixel> pixel = chip.map.locate(position);
      if (!pixel) continue;
      rows.push_back(row);
      x.add_real(pixel->x);
      y.add_real(pixel->y);
      hdu.add_integer(static_cast<std::int64_t>(chip.hdu));
    }
  }
  Table found = take(stars, rows);
  const auto add = [&found](Column& added) {
    for (Column& own : found.columns) {
      if (equal_ignoring_case(own.info.name, added.info.name)) own.info.name += "_input";
    }
    found.columns.push_back(std::move(added));
  };
  add(x);
  add(y);
  if (chips.size() > 1) add(hdu);
  return found;
}

}  // namespace

Field read_field(const std::filesystem::path& file, const FieldOptions& options) {
  formats::ByteStream stream(file);
  std::vector<ImageHeader> headers = read_image_headers(stream);
  try {
    Field field = field_of(std::move(headers), options);
    std::vector<std::string> notes;
    for (std::string& note : field.notes) {
      note.insert(0, stream.name() + ": ");
      if (std::ranges::count(notes, note) == 0) notes.push_back(note);
    }
    field.notes = std::move(notes);
    return field;
  } catch (const Error& error) {
    fail(error.code(), "{}: {}", stream.name(), error.what());
  }
}

void for_each_page(protocol::Responder& responder, const Field& field, protocol::Search search,
                   const protocol::PageSink& sink) {
  struct Enough {};
  const std::optional<std::uint64_t> limit = std::exchange(search.limit, std::nullopt);
  if (limit) search.page_rows = std::clamp<std::uint64_t>(*limit, 250, 50'000) * 4;
  search.view.epoch = field.epoch;
  search.shape = cone_round(field.chips, search.view);
  std::uint64_t rows = 0;
  try {
    protocol::for_each_page(responder, search, [&](protocol::Stars& page) {
      page.table = on_chips(page.table, field.chips);
      rows += page.count = page.table.rows();
      sink(page);
      if (limit && rows > *limit) throw Enough();
    });
  } catch (const Enough&) {
  }
}

}  // namespace starcat::image
