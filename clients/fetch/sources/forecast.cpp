#include "clients/fetch/sources/forecast.hpp"

#include <algorithm>
#include <cmath>

namespace starcat::fetch {
namespace {

// Of a piece, which is gzipped text, to the same rows in a catalogue.
constexpr double piece_to_stored = 0.6;

double sky_share(double south_deg, double north_deg) {
  const auto height = [](double dec_deg) { return std::sin(Angle::degrees(dec_deg).radians()); };
  return std::max(height(north_deg) - height(south_deg), 0.0) / 2;
}

// Counts grow by a steady factor for each magnitude, between those that are known and beyond them.
double rows_to(const Source& source, std::optional<double> magnitude) {
  const std::map<double, double>& known = source.rows_to_mag;
  if (!magnitude || known.size() < 2) return source.about_rows;
  auto after = known.upper_bound(*magnitude);
  if (after == known.begin()) ++after;
  if (after == known.end()) --after;
  const auto [mag, rows] = *std::prev(after);
  const double steps = (*magnitude - mag) / (after->first - mag);
  return std::min(rows * std::pow(after->second / rows, steps), source.about_rows);
}

}  // namespace

Forecast forecast(const Source& source, const Coverage& cut) {
  const double sky = sky_share(cut.south_deg, cut.north_deg);
  const double rows = rows_to(source, cut.faintest) * sky;
  const bool skips_files = std::ranges::any_of(source.files, [](const FileGroup& group) {
    return group.layout != Layout::any && group.layout != Layout::companion;
  });
  const double downloaded =
      source.row_bytes * (source.tap ? rows : source.about_rows * (skips_files ? sky : 1));
  const double stored = rows * source.stored_row_bytes;
  const auto whole = [](double size) { return static_cast<std::uint64_t>(std::min(size, 1e18)); };
  return {.rows = whole(rows),
          .download_bytes = whole(downloaded),
          .stored_bytes = whole(stored),
          .waiting_bytes = whole(source.columns.empty() ? downloaded : stored * piece_to_stored)};
}

}  // namespace starcat::fetch
