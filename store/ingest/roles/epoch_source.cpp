#include "store/ingest/roles/epoch_source.hpp"

#include <algorithm>

#include "store/catalog/schema.hpp"
#include "store/error.hpp"
#include "store/ingest/columns/cells.hpp"
#include "store/ingest/roles/position_look.hpp"
#include "store/ingest/roles/stated_frame.hpp"

namespace starcat::ingest {
namespace {

std::optional<JulianYear> plausible_epoch(std::string_view text) {
  try {
    const JulianYear year = parse_epoch(text);
    if (year.value > 1700 && year.value < 2300) return year;
  } catch (const Error&) {
    // It is some other kind of time, such as a Julian date.
  }
  return std::nullopt;
}

JulianYear year_in(const Column& column, std::size_t row) {
  if (column.type() == ColumnType::text) return parse_epoch(tidy_text(column, row));
  // A float32 holds 2015.3 only nearly.
  if (column.type() == ColumnType::float32) return parse_epoch(column.to_string(row));
  return checked_epoch({number_in(column, row)});
}

// Finds every statement of an epoch, the most telling first.
class EpochSearch {
 public:
  EpochSearch(const Sample& sample, const PositionColumns& position,
              const std::optional<MotionColumns>& motion)
      : sample_(sample), position_(position), motion_(motion), ra_(position.lon.parts[0]) {}

  std::vector<Epoch> stated(bool takes_any_column) && {
    const ColumnInfo& ra = sample_.info(ra_);
    std::string name = ra.name;
    add(read_frame_words(ra.description).epoch, "the description of " + ra.name);
    add(take_frame_words(name).epoch, "the name of " + ra.name);
    add_columns(EpochColumn::reference);
    // A preset knows its own catalogue better than a header, but not what starcat has moved.
    const bool is_result =
        ra_ < sample_.own_columns() && ra.name == "ra" && contains_any(ra.ucd, "meta.main");
    const auto of_header = plausible_epoch(sample_.keyword("epoch", ra_));
    if (is_result) add(of_header, "the header");
    if (ra_ == sample_.preset_column(&Roles::ra) && sample_.preset->epoch != nullptr) {
      add(sample_.preset->epoch(sample_.rows), "the preset");
    }
    if (!is_result) add(of_header, "the header");
    if (takes_any_column) add_columns(EpochColumn::plain);
    return std::move(found_);
  }

 private:
  void add(std::optional<JulianYear> year, std::string source) {
    if (year) found_.push_back({*year, std::move(source)});
  }

  // A star with no motion stays where it is, so the epoch is that of the first that has one.
  void add_columns(EpochColumn kind) {
    for (std::size_t place = 0; place < sample_.own_columns(); ++place) {
      if (epoch_column_kind(sample_.info(place)) != kind || place == position_.equinox) continue;
      const Column& column = sample_.column(place);
      std::optional<Epoch> epoch;
      for (std::size_t row = 0; row < column.size(); ++row) {
        const bool moves = !motion_ || !is_blank(sample_.column(motion_->dec.place), row);
        if (is_blank(column, row) || (epoch && !moves)) continue;
        const std::optional<JulianYear> year = plausible_epoch(column.to_string(row));
        if (!year && !epoch && row > 100) break;
        if (year) epoch = Epoch{*year, column.info.name, place};
        if (year && moves) break;
      }
      if (epoch) found_.push_back(std::move(*epoch));
    }
  }

  const Sample& sample_;
  const PositionColumns& position_;
  const std::optional<MotionColumns>& motion_;
  std::size_t ra_;
  std::vector<Epoch> found_;
};

// An old position with no other epoch is of its equinox, as is any in a starlist.
std::optional<Epoch> epoch_of_equinox(const Sample& sample, std::vector<SourceFrame> frames) {
  std::erase(frames, Frame::apparent);
  const bool is_usual = std::ranges::any_of(frames, &SourceFrame::is_mean_equinox) ||
                        sample.header.format == "starlist";
  if (frames.empty() || !is_usual) return std::nullopt;
  return Epoch{.year = {frames.front().equinox()}, .source = "the equinox", .is_equinox = true};
}

// Whether it looks like epochs, and has one other than `year`.
bool has_other_epochs(const Column& column, std::optional<JulianYear> year) {
  const std::string key = name_key(column.info.name);
  const bool plainly = epoch_column_kind(column.info) != EpochColumn::none;
  const bool perhaps =
      key.starts_with("ep") || contains_any(key, "epoch") || has_ucd(column.info, "time.epoch");
  const auto differs = [&](std::size_t row) {
    const std::optional<JulianYear> own = plausible_epoch(column.to_string(row));
    return own ? own != year : plainly;
  };
  return (plainly || perhaps) && count_rows(column, differs).passes > 0;
}

void note_unused_epochs(const Sample& sample, const PositionColumns& position,
                        const std::vector<Epoch>& stated, const std::optional<Epoch>& used,
                        Purpose purpose, std::vector<std::string>& notes) {
  std::vector<std::string> unused;
  const auto year = used ? std::optional(used->year) : std::nullopt;
  for (const Epoch& other : stated) {
    if (other.column || other.year == year) continue;
    unused.push_back(fmt::format("{:.7g} in {}", other.year.value, other.source));
  }
  // A preset has its own use for the epochs of its catalogue's observations.
  const bool is_known = used && used->source == "the preset";
  for (std::size_t place = 0; place < sample.own_columns() && !is_known; ++place) {
    if (place == position.equinox || (used && place == used->column)) continue;
    if (has_other_epochs(sample.column(place), year)) unused.push_back(sample.info(place).name);
  }
  if (unused.empty()) return;
  notes.push_back(fmt::format("not used as the epoch{}: {}; {} YEAR gives one for all rows",
                              used ? fmt::format(", which is from {}", used->source) : "",
                              joined(unused), epoch_flag(purpose)));
}

}  // namespace

std::string_view epoch_flag(Purpose purpose) {
  return purpose == Purpose::catalog ? "--epoch" : "--input-epoch";
}

std::optional<Epoch> find_epoch(const Sample& sample, const PositionColumns& position,
                                const std::optional<MotionColumns>& motion,
                                const InputOptions& options, Purpose purpose,
                                std::vector<std::string>& notes) {
  const std::vector<SourceFrame> frames = frames_in(sample, position);
  const std::optional<Epoch> of_equinox = motion ? epoch_of_equinox(sample, frames) : std::nullopt;
  // Among rows of other equinoxes, the flag is only the date of the apparent ones.
  const bool flag_is_date =
      of_equinox && std::ranges::count(frames, SourceFrame(Frame::apparent)) > 0;
  // With no motion, a catalogue's column of epochs tells when each star was seen, and nothing
  // depends on it.
  std::vector<Epoch> stated =
      EpochSearch(sample, position, motion).stated(motion || purpose == Purpose::targets);

  std::optional<Epoch> used;
  if (options.epoch) {
    used = {.year = checked_epoch(*options.epoch),
            .source = std::string(epoch_flag(purpose)),
            .is_equinox = flag_is_date};
  } else if (!stated.empty()) {
    used = stated.front();
  } else {
    used = of_equinox;
  }
  if (used && used->is_equinox) {
    notes.push_back(fmt::format(
        "no epoch is stated, so each motion is taken to run from its position's equinox{}",
        flag_is_date ? "" : fmt::format("; {} YEAR gives another", epoch_flag(purpose))));
  }
  if (const auto remarked = remarked_frame(sample.header).epoch; remarked && motion) {
    stated.push_back({*remarked, "a comment"});
  }
  note_unused_epochs(sample, position, stated, used, purpose, notes);
  if (motion && !used) {
    notes.push_back(fmt::format(
        "the epoch of the positions is unknown, so stars will not be moved; give {} YEAR to apply "
        "their motions",
        epoch_flag(purpose)));
  }
  return used;
}

std::optional<JulianYear> epoch_in(const Column& column, std::size_t row) {
  if (is_blank(column, row)) return std::nullopt;
  const JulianYear year = year_in(column, row);
  return year.value >= 1000 && year.value < 9999 ? std::optional(year) : std::nullopt;
}

}  // namespace starcat::ingest
