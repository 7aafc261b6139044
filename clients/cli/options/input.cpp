#include "clients/cli/options/input.hpp"

#include "clients/cli/options/query.hpp"
#include "clients/cli/output/messages.hpp"
#include "store/ingest/import.hpp"

namespace starcat::cli {

OptionGroup input_options() {
  std::vector<std::string> presets = preset_names();
  presets.emplace_back("none");
  return {"Reading the file (all found from the file, unless given)",
          {{"--preset", "P", "a well-known catalogue's layout, roles and quality rules", presets},
           {"--ra-col", "C", "the column of RA, by name or number; or several: RAh,RAm,RAs"},
           {"--dec-col", "C", "the column or columns of Dec"},
           {"--id-col", "C", "the column of names; none gives row numbers"},
           {"--ra-unit", "UNIT", "the unit of RA; rad is for Dec too", {"deg", "hour", "rad"}},
           {"--input-frame", "FRAME",
            "of the file's positions; or any equinox, such as b1900 or j1975", frame_choices()},
           {"--input-epoch", "YEAR", "of the file's positions; without one, no motion is applied"},
           {"--pm-ra-col", "C", "the column of proper motion in RA, times cos(dec); or none"},
           {"--pm-dec-col", "C", "the column of proper motion in Dec"},
           {"--pm-unit", "UNIT", "of both motions, such as mas/yr or arcsec/yr"},
           {"--pm-ra-without-cosdec", "", "the motion in RA lacks the factor cos(dec)"},
           {"--readme", "FILE", "the CDS ReadMe that describes a fixed-width file"},
           {"--table", "NAME|NUMBER", "which table or sheet, in a file that has several"},
           {"--encoding", "CHARSET", "of text that is not Unicode, such as windows-1251"},
           {"--skip-bad", "", "count a bad row and go on, instead of stopping"}}};
}

TargetList load_targets(const Arguments& arguments, const std::filesystem::path& file,
                        protocol::Responder& responder) {
  TargetList targets = read_target_list(arguments, file, responder);
  tell_each(targets.notes);
  return targets;
}

}  // namespace starcat::cli
