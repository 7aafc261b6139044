#include "clients/cli/shared/schedule.hpp"

#include <algorithm>

#include "clients/cli/shared/counted.hpp"
#include "clients/cli/shared/requests.hpp"
#include "store/ingest/columns/cells.hpp"
#include "store/ingest/columns/names.hpp"
#include "store/ingest/columns/units.hpp"
#include "store/sky/local/time.hpp"

namespace starcat::cli {
namespace {

std::string cell_text(const Column& column, std::size_t row) {
  return column.type() == ColumnType::text ? ingest::tidy_text(column, row) : column.to_string(row);
}

bool has_cell(const Column* column, std::size_t row) {
  return column != nullptr && !ingest::is_blank(*column, row);
}

// A declared unit, or one in the name: "exptime (min)", "duration_min".
std::string unit_in(const ColumnInfo& info) {
  const std::string unit = ingest::lower_case(ingest::unit_of(info));
  const std::size_t last = info.name.rfind('_');
  if (!unit.empty() || last == std::string::npos) return unit;
  const std::string suffix = ingest::lower_case(info.name.substr(last + 1));
  return ingest::is_among(suffix, "s|sec|min|h|hr|hours|rad") ? suffix : "";
}

// In the words of --pa.
std::string angle_in(const Column& column, std::size_t row) {
  const std::string text = ingest::lower_case(cell_text(column, row));
  const auto number = ingest::parse_decimal(text);
  const auto unit = ingest::parse_angle_unit(unit_in(column.info));
  std::string angle = number && unit ? fmt::format("{}", *number * (unit->mas / 3.6e6)) : text;
  protocol::Guide trial;
  set_position_angle(angle, false, trial);
  return angle;
}

double time_in(const Column& column, std::size_t row) {
  constexpr double unix_mjd = 40'587, mjd_zero_jd = 2'400'000.5;
  const std::string text = cell_text(column, row);
  const auto days = ingest::parse_decimal(text);
  if (!days || !ingest::contains_any(ingest::name_key(column.info.name), "jd")) {
    return parse_time(text);
  }
  return checked_time((*days - (*days > mjd_zero_jd ? mjd_zero_jd : 0) - unix_mjd) * 86'400);
}

double duration_in(const Column& column, std::size_t row) {
  const std::string text = cell_text(column, row);
  return parse_duration(ingest::parse_decimal(text) ? text + unit_in(column.info) : text);
}

}  // namespace

struct Schedule::Role {
  std::string meaning;
  std::string option, column_option;
  std::string_view names;  // by `name_key`
  void (*check)(const Column& column, std::size_t row);
};

Schedule::Schedule(const Arguments& arguments, const TargetList& targets)
    : targets_(targets), flip_(arguments.has("--flip")), has_epoch_(arguments.has("--epoch")) {
  if (const auto moving = std::ranges::count_if(targets.tracks, &Track::moves); moving > 0) {
    notes_.push_back(fmt::format(
        "targets moved by their own motions to the epoch of their guide stars: {}", moving));
  }
  // Beside a separation, `pa` is the direction of a companion.
  const bool has_pairs = ingest::find_key(targets.table, "sep|separation|rho").has_value();
  angles_ =
      choose(arguments, {"position angle", "--pa", "--pa-col",
                         has_pairs ? "rotdest|skypa|rotpa"
                                   : "rotdest|skypa|rotpa|pa|padeg|posang|posangle|positionangle",
                         [](const Column& column, std::size_t row) { angle_in(column, row); }});
  if (const auto bare = ingest::find_key(targets.table, "pa");
      has_pairs && bare && !arguments.has("--pa") && !arguments.has("--pa-col")) {
    notes_.push_back(
        fmt::format("column {0} stands beside a separation, so it is not taken for the "
                    "instrument's angle; --pa-col {0} takes it",
                    targets.table.columns[*bare].info.name));
  }
  times_ = choose(
      arguments,
      {"time", "--time", "--time-col",
       "time|utc|ut|timeutc|utctime|start|starttime|startutc|utcstart|obstime|dateobs|datetime",
       [](const Column& column, std::size_t row) { time_in(column, row); }});
  durations_ =
      choose(arguments,
             {"duration", "--duration", "--duration-col",
              "duration|durations|durationsec|durationmin|durationh|exptime|exptimes|exptimesec|"
              "exptimemin|exposure|exposures|exposuresec|exposuremin|exposuretime|texp",
              [](const Column& column, std::size_t row) { duration_in(column, row); }});
  const auto modes = ingest::find_key(targets.table, "rotmode");
  const bool is_overruled =
      arguments.has("--pa") || arguments.text("--pa-col") == ingest::no_column;
  if (modes && !is_overruled &&
      (angles_ == nullptr || ingest::name_key(angles_->info.name) == "rotdest")) {
    rotator_modes_ = &targets.table.columns[*modes];
  }
}

// A column that was only found by its name may hold something else. If none of it can be read, it
// is passed over.
const Column* Schedule::choose(const Arguments& arguments, const Role& role) {
  const Table& table = targets_.table;
  const auto chosen = arguments.text(role.column_option);
  if (chosen == ingest::no_column) return nullptr;
  const ingest::Place place = chosen ? ingest::chosen_column(table, *chosen, role.column_option)
                                     : ingest::find_key(table, role.names);
  if (!place) return nullptr;
  const Column& column = table.columns[*place];
  const std::string& name = column.info.name;
  if (arguments.has(role.option)) {
    notes_.push_back(fmt::format("{} overrules column {}", role.option, name));
    return nullptr;
  }
  std::size_t readable = 0;
  std::string fault;
  for (std::size_t row = 0; row < column.size(); ++row) {
    if (!has_cell(&column, row)) continue;
    try {
      role.check(column, row);
      ++readable;
    } catch (const Error& error) {
      if (fault.empty()) fault = fmt::format("target {}: {}", targets_.names[row], error.what());
    }
  }
  if (!fault.empty() && (chosen || readable > 0)) {
    fail(ErrorCode::bad_input, "column {}, {}; mend it, or give {} none", name, fault,
         role.column_option);
  }
  if (!fault.empty()) notes_.push_back(fmt::format("column {} is not used: {}", name, fault));
  if (readable == 0) return nullptr;
  const std::size_t blank = column.size() - readable;
  notes_.push_back(fmt::format(
      "each target's {} is from column {}{}", role.meaning, name,
      blank == 0 ? "" : fmt::format(", which is blank for {}", counted(blank, "target"))));
  return &column;
}

protocol::Guide Schedule::request_for(std::size_t target, protocol::Guide common) const {
  protocol::Guide request = std::move(common);
  if (has_cell(durations_, target)) request.duration_s = duration_in(*durations_, target);
  if (has_cell(times_, target)) {
    const double time = request.unix_time_s.emplace(time_in(*times_, target));
    if (!has_epoch_) request.view.epoch = epoch_at(time);
  }
  const Position icrs = targets_.tracks[target].at(request.view.epoch.value_or(current_epoch()));
  request.center = FrameConverter(request.view.frame, request.view.epoch).from_icrs(icrs);
  if (has_cell(angles_, target)) set_position_angle(angle_in(*angles_, target), flip_, request);
  if (!has_cell(rotator_modes_, target)) return request;
  const std::string mode = ingest::lower_case(cell_text(*rotator_modes_, target));
  if (mode == "vertical") {
    request.rotation =
        flip_ ? protocol::Rotation::parallactic_flip : protocol::Rotation::parallactic;
  } else if (mode != "pa") {
    fail(ErrorCode::bad_request,
         "rotmode={} holds no angle on the sky; use pa or vertical, or give --pa", mode);
  }
  return request;
}

}  // namespace starcat::cli
