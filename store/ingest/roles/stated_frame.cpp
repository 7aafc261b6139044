#include "store/ingest/roles/stated_frame.hpp"

#include <algorithm>

#include "store/ingest/columns/cells.hpp"

namespace starcat::ingest {
namespace {

using System = SourceFrame::System;

std::optional<System> system_of_keyword(const std::string& keyword) {
  const std::string key = name_key(keyword);
  if (contains_any(key, "icrs")) return System::icrs;
  if (contains_any(key, "gappt")) return System::apparent;
  if (key.starts_with("ecl")) return std::nullopt;
  if (contains_any(key, "fk4")) return contains_any(key, "noe") ? System::fk4_no_e : System::fk4;
  return contains_any(key, "fk5") ? std::optional(System::fk5) : std::nullopt;
}

void weigh(StatedFrame& stated, std::optional<SourceFrame> frame, const std::string& source,
           const std::string& column) {
  if (!frame || frame == stated.frame) return;
  if (stated.frame) {
    stated.doubts.push_back(fmt::format(
        "{0} is taken to be {1}, by {2}, though {3} says {4}; --input-frame overrules both", column,
        stated.frame->name(), stated.source, source, frame->name()));
    return;
  }
  stated.frame = frame;
  stated.source = source;
}

void weigh_words(StatedFrame& stated, const FrameWords& said, const std::string& source,
                 const std::string& column) {
  // "FK4" does not gainsay B1900.
  if (stated.frame && said.frame && !said.has_equinox &&
      (said.frame->system() == stated.frame->system())) {
    return;
  }
  weigh(stated, said.frame, source, column);
  if (said.is_of_date) {
    stated.doubts.push_back(fmt::format(
        "{} is of date, by {}, and is taken for an apparent place; if it is a mean one, give its "
        "equinox, as in --input-frame j2027.5",
        column, source));
  }
  if (said.doubtful_year.empty()) return;
  const std::string& year = said.doubtful_year;
  stated.doubts.push_back(
      said.has_equinox
          ? fmt::format("{} in {} is taken for the equinox of {}; if it is only the epoch, give "
                        "--input-frame icrs",
                        year, source, column)
          : fmt::format("{0} in {1} is not taken for the equinox of {2}; if it is that, give "
                        "--input-frame {0}",
                        year, source, column));
}

void weigh_keywords(StatedFrame& stated, const Sample& sample, std::size_t place) {
  const std::string written = sample.keyword("equinox", place);
  const std::optional<System> system = system_of_keyword(sample.keyword("system", place));
  const std::optional<SourceFrame> equinox = read_source_frame(written);
  if (!written.empty() && !equinox && system != System::icrs) {
    if (!stated.frame) stated.unconvertible = written;
  } else if (system || equinox) {
    weigh(stated, frame_in(system, equinox), "the header", sample.info(place).name);
  }
  if (!system && !stated.is_own) stated.other_system = sample.keyword("system", place);
}

// Old catalogues say "epoch" for the equinox as well.
void weigh_epoch(StatedFrame& stated, std::optional<double> year, const std::string& source,
                 const std::string& column) {
  if (stated.frame || !year || *year > 1950 || !is_usual_equinox(*year)) return;
  weigh(stated, SourceFrame::of_year(*year), source, column);
  stated.doubts.push_back(fmt::format(
      "the epoch {} in {} is taken for the equinox of {} too; --input-frame icrs says not", *year,
      source, column));
}

}  // namespace

StatedFrame stated_frame(const Sample& sample, std::span<const std::size_t> places) {
  StatedFrame stated;
  const std::size_t first = places.front();
  const std::string& column = sample.info(first).name;
  std::string name = column;
  const FrameWords named = take_frame_words(name);
  weigh_words(stated, named, "its name", column);
  weigh_words(stated, read_frame_words(sample.info(first).unit), "its unit", column);
  FrameWords described;
  for (const std::size_t place : places) {
    if (!described.frame && !described.epoch && described.doubtful_year.empty()) {
      described = read_frame_words(sample.info(place).description);
    }
  }
  weigh_words(stated, described, "its description", column);
  const bool has_own_keywords = sample.header.keywords.contains("system:" + lower_case(column));
  if (has_own_keywords) weigh_keywords(stated, sample, first);
  if (const FrameWords noted = read_frame_words(sample.keyword("note", first));
      !stated.frame && noted.frame) {
    weigh(stated, noted.frame, "a note", column);
    if (noted.frame != Frame::icrs) {
      stated.doubts.push_back(fmt::format(
          "{} is taken to be {}, by a note in its description; --input-frame overrules it", column,
          noted.frame->name()));
    }
  }
  stated.is_own = stated.frame.has_value();
  if (!stated.is_own && !named.doubtful_word.empty()) {
    stated.doubts.push_back(fmt::format(
        "'{}' in the name {} is not taken for a frame; for places of date, give --input-frame "
        "apparent, or their equinox, as in j2027.5",
        named.doubtful_word, column));
  }
  if (!has_own_keywords) weigh_keywords(stated, sample, first);
  if (described.epoch) weigh_epoch(stated, described.epoch->value, "its description", column);
  if (const auto epoch = read_source_frame(sample.keyword("epoch", first))) {
    weigh_epoch(stated, epoch->equinox(), "the header", column);
  }
  return stated;
}

RemarkedFrame remarked_frame(const TableHeader& header) {
  RemarkedFrame remarked;
  bool any_other = false;
  for (const std::string_view line : split(header.remarks, '\n')) {
    const FrameWords said = read_frame_words(line);
    const std::string text = lower_case(line);
    const bool is_of_positions =
        contains_any(text, "coord|position|equinox|r.a.|ra |ra,|ascension");
    if (said.epoch && !remarked.epoch) remarked.epoch = said.epoch;
    if (!said.frame || !(is_of_positions || contains_any(text, "b19|b18|fk4|j2000|icrs"))) continue;
    if (remarked.frame || !said.frame->is_mean_equinox()) {
      any_other = any_other || said.frame != remarked.frame;
      continue;
    }
    remarked.frame = said.frame;
    remarked.is_plain = is_of_positions && said.doubtful_year.empty() &&
                        contains_any(text, "b18|b19|j19|equinox|fk4|.0|(19") &&
                        !contains_any(text, "from|convert|precess|transform|origin|2000|icrs");
  }
  remarked.is_plain = remarked.is_plain && !any_other;
  return remarked;
}

}  // namespace starcat::ingest
