// What a user may say about a table file, where it cannot speak for itself. Errors name the flags.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "store/formats/limits.hpp"
#include "store/sky/source_frame.hpp"

namespace starcat {

// Whatever is left empty is found from the file.
struct InputOptions {
  std::string preset = {};                           // --preset P; "none" recognises none
  std::optional<std::filesystem::path> readme = {};  // --readme FILE
  std::optional<std::string> table = {};             // --table NAME|NUMBER
  std::optional<std::string> encoding = {};          // --encoding NAME
  // A column's name or its number from 1, or several as in RAh,RAm,RAs. Naming one column for both
  // says that it holds both coordinates.
  std::string ra_column = {};             // --ra-col C
  std::string dec_column = {};            // --dec-col C
  std::string id_column = {};             // --id-col C; "none" gives row numbers
  std::string ra_unit = {};               // --ra-unit deg|hour|rad; rad is for both coordinates
  std::optional<SourceFrame> frame = {};  // --input-frame F, that of the file's positions
  bool skip_bad = false;                  // --skip-bad: count a bad row and go on
  std::string pm_ra_column = {};          // --pm-ra-col C; "none" applies no motion
  std::string pm_dec_column = {};         // --pm-dec-col C
  std::string pm_unit = {};               // --pm-unit U: mas/yr, arcsec/yr...
  bool pm_ra_without_cosdec = false;      // --pm-ra-without-cosdec: it is d(RA)/dt
  std::optional<JulianYear> epoch = {};   // --input-epoch YEAR, that of the file's positions
  // How much is converted at a time. It makes no difference to the result.
  std::size_t batch_bytes = formats::batch_bytes;
};

}  // namespace starcat
