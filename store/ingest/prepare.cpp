#include "store/ingest/prepare.hpp"

#include <algorithm>

#include "store/ingest/columns/cells.hpp"
#include "store/ingest/columns/units.hpp"
#include "store/ingest/roles/identity.hpp"
#include "store/ingest/roles/magnitude.hpp"
#include "store/ingest/roles/stated_frame.hpp"
#include "store/ingest/schema_builder.hpp"

namespace starcat::ingest {
namespace {

class Planner {
 public:
  Planner(const Sample& sample, const ImportOptions& options)
      : sample_(sample),
        options_(options),
        summary_{.format = sample.header.format, .notes = sample.header.notes},
        conversion_{{find_position(sample, options.input, summary_.notes), options.input.epoch},
                    {std::nullopt, std::nullopt, std::nullopt}} {}

  PreparedImport run() && {
    say("format", sample_.header.format);
    if (sample_.preset != nullptr) say("preset", std::string(sample_.preset->name));
    plan_id();
    plan_position();
    plan_magnitude();
    plan_motion();
    if (const auto parallax = find_parallax(sample_, options_.parallax_column)) {
      conversion_.parallax =
          in_unit(*parallax, {"parallax_mas", ColumnType::float64, "mas", "pos.parallax"});
      say("parallax", name(parallax->place),
          options_.parallax_column.empty() ? "it is marked as one, and its unit is known"
                                           : "named by a flag");
    }
    summary_.schema = build_schema(sample_, options_, conversion_, summary_.notes);
    plan_coverage();
    describe_schema();
    return {std::move(conversion_), std::move(summary_)};
  }

 private:
  void say(std::string label, std::string choice, const std::string& why = {}) {
    if (!why.empty()) summary_.reasons.push_back(fmt::format("{}: {}", label, why));
    summary_.choices.emplace_back(std::move(label), std::move(choice));
  }

  // A preset's derived column is known to the user by what it is made of.
  std::string name(std::size_t place) const {
    const ColumnInfo& info = sample_.info(place);
    return place < sample_.own_columns() ? info.name : info.description;
  }

  std::size_t add(ColumnInfo info) {
    conversion_.added.push_back(std::move(info));
    return sample_.rows.columns.size() + conversion_.added.size() - 1;
  }

  RoleColumn in_unit(Measure measure, ColumnInfo converted, bool always_convert = false) {
    const bool as_it_is = measure.mas == 1 && !always_convert;
    return {measure.place, as_it_is ? measure.place : add(std::move(converted)), measure.mas};
  }

  void plan_id() {
    const auto [id, why] =
        find_id(sample_, conversion_.positions.columns(), options_.input.id_column);
    conversion_.numbers_rows = !id;
    conversion_.id = id ? *id : add({"id", ColumnType::int64, "", "", "Row number in the input"});
    say("id", id ? name(*id) : "row numbers from 1", why);
  }

  void plan_position() {
    const PositionColumns& columns = conversion_.positions.columns();
    const bool plain = conversion_.positions.is_plain(sample_.rows);
    conversion_.ra = plain ? columns.lon.parts[0] : add({"ra"});
    conversion_.dec = plain ? columns.lat.parts[0] : add({"dec"});
    say("position", describe(columns, sample_), columns.why);
    if (columns.frame == Frame::apparent && !options_.input.epoch) {
      fail(ErrorCode::bad_input, "{}: apparent positions need their date: give --epoch DATE",
           sample_.header.file);
    }
  }

  void plan_magnitude() {
    const auto [mag, why] = find_magnitude(sample_, conversion_.positions.columns(),
                                           options_.mag_column, summary_.notes);
    if (!mag) return say("mag", "none (--mag-col names one)", why);
    const double factor = parse_magnitude_unit(unit_of(sample_.info(*mag))).value_or(1);
    conversion_.mag = {*mag, factor == 1 ? *mag : add({"mag", ColumnType::float64}), factor};
    say("mag", name(*mag) + (factor == 1 ? "" : " (converted to mag)"), why);
  }

  void plan_motion() {
    const PositionColumns& position = conversion_.positions.columns();
    const InputOptions& input = options_.input;
    const auto motion = find_motion(sample_, position, input, summary_.notes);
    const auto epoch =
        find_epoch(sample_, position, motion, input, Purpose::catalog, summary_.notes);
    conversion_.motions = {motion, epoch, input.epoch};
    if (motion) {
      const auto real = ColumnType::float64;
      const bool turns = motion->turns;
      conversion_.pm_ra =
          in_unit(motion->ra, {"pm_ra_cosdec_mas_yr", real, "mas/yr", "pos.pm;pos.eq.ra"},
                  motion->lacks_cosdec || turns);
      conversion_.pm_dec =
          in_unit(motion->dec, {"pm_dec_mas_yr", real, "mas/yr", "pos.pm;pos.eq.dec"}, turns);
      say("motion",
          fmt::format("{}, {} ({}mas/yr{}{})", name(motion->ra.place), name(motion->dec.place),
                      motion->ra.mas == 1 && motion->dec.mas == 1 ? "" : "converted to ",
                      motion->lacks_cosdec ? ", times cos(dec)" : "",
                      turns ? ", turned to icrs" : ""),
          motion->why);
    }
    if (epoch) say("epoch", fmt::format("{:.7g} (from {})", epoch->year.value, epoch->source));
  }

  void plan_coverage() {
    const Coverage& cut = conversion_.cut = options_.cut;
    if ((cut.brightest || cut.faintest) && !conversion_.mag) {
      fail(ErrorCode::bad_request, "--mag needs a magnitude; name its column with --mag-col");
    }
    const TableHeader& header = sample_.header;
    summary_.schema.coverage =
        intersection(cut, {.faintest = header.faintest_mag, .thinning = header.thinning});
    summary_.schema.origin = options_.origin;
  }

  void describe_schema() {
    const Schema& schema = summary_.schema;
    std::string rules, estimates;
    for (const QualityRule& rule : schema.quality) {
      rules += (rules.empty() ? "" : ", ") + to_string(rule.condition);
    }
    for (const BandEstimate& estimate : schema.estimates) {
      estimates += (estimates.empty() ? "" : ", ") + estimate.name;
    }
    if (!rules.empty()) say("quality", rules);
    if (!estimates.empty()) say("estimates", estimates);
    if (!schema.name_columns.empty()) say("names", joined(schema.name_columns));
    if (schema.coverage != Coverage()) say("limits", to_string(schema.coverage));
    say("columns", std::to_string(schema.columns.size()));
  }

  const Sample& sample_;
  const ImportOptions& options_;
  ImportPlan summary_;
  Conversion conversion_;
};

}  // namespace

PreparedImport prepare_import(const Sample& sample, const ImportOptions& options) {
  return Planner(sample, options).run();
}

std::vector<std::size_t> match_columns(const Sample& first, const Sample& later,
                                       const ImportOptions& options) {
  const auto refuse = [&](const std::string& difference) {
    fail(ErrorCode::bad_input, "{} cannot be imported with {}: {}", later.header.file,
         first.header.file, difference);
  };
  std::vector<std::size_t> places;
  std::vector<bool> matched(later.rows.columns.size());
  for (std::size_t place = 0; place < first.rows.columns.size(); ++place) {
    const ColumnInfo& wanted = first.info(place);
    const bool in_order = place < matched.size() && later.info(place).name == wanted.name;
    const Column* found = in_order ? &later.column(place) : later.rows.find(wanted.name);
    if (found == nullptr || matched[found - later.rows.columns.data()]) {
      refuse(fmt::format("it has no column {}", wanted.name));
    }
    places.push_back(found - later.rows.columns.data());
    matched[places.back()] = true;
    // Each file of a CDS catalogue has a description of its own.
    const FrameWords said = read_frame_words(wanted.description),
                     says = read_frame_words(found->info.description);
    const bool frames_differ =
        said.frame && says.frame && said.frame != says.frame && !options.input.frame;
    const bool epochs_differ =
        said.epoch && says.epoch && said.epoch != says.epoch && !options.input.epoch;
    if (frames_differ || epochs_differ) {
      refuse(fmt::format("its {} is '{}', not '{}' ({} overrules both)", wanted.name,
                         found->info.description, wanted.description,
                         frames_differ ? "--input-frame" : "--epoch"));
    }
    if (!same_unit(found->info.unit, wanted.unit)) {
      refuse(fmt::format("its {} is in {}, not {}", wanted.name, found->info.unit, wanted.unit));
    }
  }
  if (const auto extra = std::ranges::find(matched, false); extra != matched.end()) {
    refuse(fmt::format("it has a further column, {}", later.info(extra - matched.begin()).name));
  }

  if (later.header.thinning != first.header.thinning ||
      later.header.faintest_mag != first.header.faintest_mag) {
    refuse("it is an extract of another depth");
  }

  const auto require_same = [&](const std::string& key, std::string_view flag) {
    const auto year = [&key](const Sample& file) {
      const std::string text = file.keyword(key);
      return parse_decimal(text.substr(std::min(text.find_first_not_of("JB"), text.size())));
    };
    if (!year(first) || !year(later) || year(first) == year(later)) return;
    refuse(fmt::format("its {} is {}, not {} ({} overrules both)", key, later.keyword(key),
                       first.keyword(key), flag));
  };
  if (!options.input.epoch && !find_key(first.rows, "refepoch")) require_same("epoch", "--epoch");
  if (!options.input.frame) require_same("equinox", "--input-frame");
  return places;
}

}  // namespace starcat::ingest
