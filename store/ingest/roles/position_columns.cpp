#include "store/ingest/roles/position_columns.hpp"

#include <algorithm>

#include "store/error.hpp"
#include "store/ingest/columns/cells.hpp"
#include "store/ingest/roles/position_checks.hpp"
#include "store/ingest/roles/position_look.hpp"
#include "store/ingest/roles/split_columns.hpp"

namespace starcat::ingest {
namespace {

// Only a flag makes a position of these.
constexpr std::string_view other_angles =
    "npd|spd|sgl|sgb|sglon|sglat|lambda|beta|az|azimuth|alt|altitude|ha";

// Old target lists head their equinoxes "Epoch".
bool lists_equinoxes(const Column& column) {
  bool any_old = false;
  for (std::size_t row = 0; row < column.size(); ++row) {
    if (is_blank(column, row)) continue;
    const std::optional<SourceFrame> frame = read_source_frame(column.to_string(row));
    if (!frame || !is_usual_equinox(frame->equinox())) return false;
    any_old = any_old || frame->equinox() <= 1950;
  }
  return any_old;
}

Place find_equinox_column(const Sample& sample) {
  if (const Place place = find_key(sample.rows, "equinox|equinoxyr|equin")) return place;
  for (std::size_t place = 0; place < sample.own_columns(); ++place) {
    if (has_ucd(sample.info(place), "time.equinox")) return place;
  }
  const Place place = find_key(sample.rows, "eq|equ|frame|system|radesys|coordsys");
  const auto names_frame = [&](std::size_t row) {
    return read_source_frame(sample.column(*place).to_string(row)).has_value();
  };
  return place && mostly(sample.column(*place), names_frame) ? place : std::nullopt;
}

// A column may give each row's equinox, unless the position's own name does.
void choose_equinox_column(const Sample& sample, const InputOptions& options,
                           PositionCandidate& chosen, std::vector<std::string>& notes) {
  PositionColumns& position = chosen.columns;
  const Place column = find_equinox_column(sample);
  const bool settled = options.frame || chosen.name.equinox || !position.frame.is_equatorial() ||
                       chosen.evidence >= Evidence::preset;
  if (!settled) position.equinox = column;
  const auto differs = [&](std::size_t row) {
    return read_source_frame(sample.column(*column).to_string(row)) != position.frame;
  };
  if (column && settled && count_rows(sample.column(*column), differs).passes > 0) {
    notes.push_back(fmt::format("column {} is not used: every position is taken to be {}",
                                sample.info(*column).name, position.frame.name()));
  }
  const Place epoch = find_key(sample.rows, "epoch");
  if (!settled && !column && !chosen.stated.frame && epoch &&
      lists_equinoxes(sample.column(*epoch))) {
    position.equinox = epoch;
    notes.push_back(fmt::format("{} is taken for each row's equinox; --input-frame icrs says not",
                                sample.info(*epoch).name));
  }
}

// A title or a comment settles the equinox only where nothing else could.
void weigh_remarks(const Sample& sample, bool is_only_position, PositionCandidate& chosen,
                   std::vector<std::string>& notes) {
  PositionColumns& position = chosen.columns;
  if (chosen.stated.frame || position.frame != Frame::icrs || chosen.evidence >= Evidence::preset) {
    return;
  }
  const RemarkedFrame remarked = remarked_frame(sample.header);
  if (!remarked.frame) return;
  const std::string names = names_of(position, sample), frame = remarked.frame->name();
  if (remarked.is_plain && is_only_position) {
    position.frame = *remarked.frame;
    position.why += fmt::format(" but in a comment, which says {}", frame);
    notes.push_back(fmt::format(
        "{} is taken to be {}, by a title or comment; --input-frame icrs says not", names, frame));
  } else {
    notes.push_back(fmt::format(
        "a title or comment names {0}, which is not applied to {1}; --input-frame {0} applies it",
        frame, names));
  }
}

void note_odd_frames(const Sample& sample, const PositionCandidate& chosen,
                     std::vector<std::string>& notes) {
  const PositionColumns& position = chosen.columns;
  if (!chosen.stated.other_system.empty() && position.frame.is_equatorial()) {
    notes.push_back(fmt::format(
        "{} is taken to be {}, though the header's system is {}; --input-frame overrules both",
        names_of(position, sample), position.frame.name(), chosen.stated.other_system));
  }
  for (const SourceFrame frame : frames_in(sample, position)) {
    if (!frame.is_mean_equinox() || !is_mission_epoch(frame.equinox())) continue;
    notes.push_back(fmt::format(
        "the equinox {} is applied, though that is the epoch of Hipparcos or Gaia, whose positions "
        "are ICRS; if it is only the epoch, give --input-frame icrs",
        frame.equinox()));
  }
}

std::string packed_form(const Coordinate& coordinate, const std::string& whole) {
  const int digits = coordinate.packed_digits;
  return whole + (digits == 2 ? ".mmss" : digits == 4 ? "mm" : "mmss");
}

// Such as pixels, or the arcseconds of an offset. Empty if there is none.
std::string unheeded_unit(const Sample& sample, const PositionCandidate& chosen) {
  const Coordinate& lon = chosen.columns.lon;
  if (!is_bare_number(sample, lon) || chosen.evidence >= Evidence::preset) return {};
  if (is_among(chosen.name.rest, "arcmin|arcsec|mas|pix|pixel|px")) return chosen.name.rest;
  const std::string& unit = sample.info(lon.parts[0]).unit;
  const bool is_remark = name_key(unit).empty() || read_frame_words(unit).frame ||
                         contains_any(lower_case(unit), "deg|decimal");
  return is_remark ? "" : unit;
}

void note_how_it_is_read(const Sample& sample, const PositionCandidate& chosen,
                         std::vector<std::string>& notes) {
  const PositionColumns& position = chosen.columns;
  if (chosen.evidence == Evidence::look) {
    notes.push_back(fmt::format(
        "the position is taken to be {}, by its look; --ra-col and --dec-col name other columns",
        describe(position, sample)));
  }
  if (chosen.sign_is_guessed && holds_signs(sample.column(*position.lat.sign))) {
    notes.push_back(fmt::format("{} is taken for the sign of {}",
                                sample.info(*position.lat.sign).name,
                                sample.info(position.lat.parts[0]).name));
  }
  if (const std::string unit = unheeded_unit(sample, chosen); !unit.empty()) {
    notes.push_back(fmt::format("{} is read as degrees, though it is marked '{}'",
                                names_of(position.lon, sample), unit));
  }
  for (const Coordinate* coordinate : {&position.lon, &position.lat}) {
    const std::string& name = sample.info(coordinate->parts[0]).name;
    if (position.frame.is_equatorial() && is_among(name_key(name), other_angles)) {
      notes.push_back(
          fmt::format("{} is read as {}, though its name is that of another angle", name,
                      coordinate == &position.lon ? "a right ascension" : "a declination"));
    }
  }
  if (chosen.radians_are_shared) {
    notes.push_back(fmt::format("both of {} are read as radians, though only one says so",
                                names_of(position, sample)));
  }
  if (position.lon.packed_digits > 0) {
    notes.push_back(fmt::format("the digits of {} are read as {} and {}",
                                names_of(position, sample), packed_form(position.lon, "hh"),
                                packed_form(position.lat, "dd")));
  }
}

std::string unit_words(const Coordinate& lon, const Sample& sample) {
  if (lon.packed_digits > 0) return "packed sexagesimal";
  if (lon.parts.size() > 1 || !is_numeric(sample.column(lon.parts[0]))) return "sexagesimal";
  if (lon.unit_deg == 15) return "hours";
  if (lon.unit_deg == 1 / radians_per_degree) return "radians";
  return lon.unit_deg.value_or(1) == 1 ? "degrees" : sample.info(lon.parts[0]).unit;
}

}  // namespace

bool Coordinate::uses(std::size_t place) const {
  return sign == place || std::ranges::count(parts, place) > 0;
}

bool PositionColumns::uses(std::size_t place) const {
  return lon.uses(place) || lat.uses(place) || equinox == place;
}

bool is_bare_number(const Sample& sample, const Coordinate& coordinate) {
  return !coordinate.unit_deg && coordinate.parts.size() == 1 && coordinate.packed_digits == 0 &&
         is_numeric(sample.column(coordinate.parts[0]));
}

PositionColumns find_position(const Sample& sample, const InputOptions& options,
                              std::vector<std::string>& notes) {
  std::vector<PositionCandidate> ranked = rank_positions(sample, options);
  if (ranked.empty()) {
    fail(ErrorCode::bad_input,
         "{}: cannot tell which columns hold the position; name them with --ra-col and "
         "--dec-col. The columns are {}",
         sample.header.file, list_names(sample.rows));
  }
  pass_over_unreadable(sample, ranked, notes);
  refuse_loose_minutes(sample, ranked.front().columns, options);
  choose_equinox_column(sample, options, ranked.front(), notes);
  PositionCandidate chosen = checked_against_others(sample, options, ranked, notes);
  if (!options.frame && !chosen.stated.unconvertible.empty()) {
    fail(ErrorCode::bad_input,
         "{}: {} is for '{}', which is no frame or equinox that can be converted; choose other "
         "columns with --ra-col and --dec-col, or overrule the file with --input-frame",
         sample.header.file, names_of(chosen.columns.lon, sample), chosen.stated.unconvertible);
  }
  if (!options.frame) {
    notes.insert(notes.end(), chosen.stated.doubts.begin(), chosen.stated.doubts.end());
    weigh_remarks(sample, ranked.size() == 1, chosen, notes);
    note_odd_frames(sample, chosen, notes);
  } else if (chosen.stated.frame && chosen.stated.frame != options.frame) {
    notes.push_back(fmt::format("--input-frame overrules {}, which says {}", chosen.stated.source,
                                chosen.stated.frame->name()));
  }
  note_how_it_is_read(sample, chosen, notes);
  chosen.columns.range_doubt = range_doubt(sample, chosen);
  return std::move(chosen.columns);
}

bool shows_position(const Sample& sample) { return !rank_positions(sample, {}).empty(); }

std::vector<SourceFrame> frames_in(const Sample& sample, const PositionColumns& position) {
  constexpr std::size_t enough = 16;
  if (!position.equinox || sample.rows.rows() == 0) return {position.frame};
  std::vector<SourceFrame> frames;
  for (std::size_t row = 0; row < sample.rows.rows() && frames.size() < enough; ++row) {
    const SourceFrame frame =
        read_source_frame(sample.column(*position.equinox).to_string(row)).value_or(position.frame);
    if (std::ranges::count(frames, frame) == 0) frames.push_back(frame);
  }
  return frames;
}

std::string names_of(const Coordinate& coordinate, const Sample& sample) {
  std::vector<std::string> names;
  if (coordinate.sign) names.push_back(sample.info(*coordinate.sign).name);
  for (const std::size_t place : coordinate.parts) names.push_back(sample.info(place).name);
  return joined(names, " ");
}

std::string names_of(const PositionColumns& position, const Sample& sample) {
  const std::string lon = names_of(position.lon, sample);
  return position.share_a_cell() ? lon : lon + ", " + names_of(position.lat, sample);
}

std::string describe(const PositionColumns& position, const Sample& sample) {
  return fmt::format(
      "{} ({}, {})", names_of(position, sample),
      position.share_a_cell() ? "both" : unit_words(position.lon, sample),
      position.equinox ? "frame by " + sample.info(*position.equinox).name : position.frame.name());
}

}  // namespace starcat::ingest
