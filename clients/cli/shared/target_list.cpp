#include "clients/cli/shared/target_list.hpp"

#include "clients/cli/shared/counted.hpp"
#include "clients/cli/shared/requests.hpp"
#include "protocol/paging.hpp"

namespace starcat::cli {
namespace {

std::vector<Resolution> resolve_names(const std::vector<std::string>& names,
                                      const protocol::View& view, protocol::Responder& responder) {
  const protocol::Stars found = ask_all(responder, protocol::Resolve{view, names, true});
  const auto value = [&found](std::string_view column, std::size_t row) {
    return found.table.at(column).real(row);
  };
  std::vector<Resolution> resolutions;
  for (std::size_t row = 0; row < names.size(); ++row) {
    Track track = {{value("ra", row), value("dec", row)},
                   {value("pmra", row), value("pmdec", row)}};
    if (is_known(track.motion)) track.epoch = found.epoch;
    resolutions.push_back({track, found.table.at("problem").to_string(row)});
  }
  return resolutions;
}

}  // namespace

InputOptions read_input_options(const Arguments& arguments) {
  return {.preset = arguments.text("--preset").value_or(""),
          .readme = arguments.text("--readme"),
          .table = arguments.text("--table"),
          .encoding = arguments.text("--encoding"),
          .ra_column = arguments.text("--ra-col").value_or(""),
          .dec_column = arguments.text("--dec-col").value_or(""),
          .id_column = arguments.text("--id-col").value_or(""),
          .ra_unit = arguments.text("--ra-unit").value_or(""),
          .frame = arguments.parsed("--input-frame", parse_source_frame),
          .skip_bad = arguments.has("--skip-bad"),
          .pm_ra_column = arguments.text("--pm-ra-col").value_or(""),
          .pm_dec_column = arguments.text("--pm-dec-col").value_or(""),
          .pm_unit = arguments.text("--pm-unit").value_or(""),
          .pm_ra_without_cosdec = arguments.has("--pm-ra-without-cosdec"),
          .epoch = arguments.parsed("--input-epoch", parse_epoch)};
}

TargetList read_target_list(const Arguments& arguments, const std::filesystem::path& file,
                            protocol::Responder& responder, std::size_t most) {
  const auto check_count = [most](std::size_t count) {
    if (count <= most) return;
    fail(ErrorCode::too_large, "the list has more than the limit of {}", counted(most, "target"));
  };
  const protocol::View view = read_view(arguments);
  InputOptions options = read_input_options(arguments);
  if (!options.frame && arguments.has("--frame")) options.frame = view.frame;
  TargetList targets =
      read_targets(file, options, view.epoch, [&](const std::vector<std::string>& names) {
        check_count(names.size());
        return resolve_names(names, view, responder);
      });
  check_count(targets.tracks.size());
  return targets;
}

}  // namespace starcat::cli
