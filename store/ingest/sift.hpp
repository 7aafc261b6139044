// Reads a file as an import would, to check it whole and to keep only some of it for later.
#pragma once

#include <memory>

#include "store/ingest/import.hpp"

namespace starcat {

struct Sifted {
  std::uint64_t rows_read = 0, rows_kept = 0, bad_rows = 0;
  double south_deg = 90, north_deg = -90;  // of all that were read, if there is a cut
};

// Throws as `import_catalog` does.
class Sifter {
 public:
  // Of `options.keep`, the columns that the file lacks are passed over. Throws bad_request if the
  // rest, with the roles, would not import as the file does.
  Sifter(const std::filesystem::path& file, const ImportOptions& options);
  ~Sifter();

  // The next rows within the cut, as the file has them; empty at its end. They have the columns to
  // keep and those of the roles, or none if none was named.
  std::optional<Table> next();
  const Sifted& stars() const { return stars_; }
  std::optional<JulianYear> epoch() const;

 private:
  struct Work;
  std::unique_ptr<Work> work_;
  Sifted stars_;
};

}  // namespace starcat
