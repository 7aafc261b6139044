// What the tasks of one fetch share, and the two ways in which they begin.
#pragma once

#include "clients/fetch/crew.hpp"
#include "clients/fetch/sources/source.hpp"
#include "clients/fetch/staging.hpp"

namespace starcat::fetch {

struct Job {
  const Source& source;
  std::string url;
  Coverage cut;
  bool skip_bad;
  Staging& staging;
  Crew& crew;
  // Whether every row of the source will be read, so that their total can be checked.
  std::atomic<bool> reads_all = true;

  ImportOptions import_options() const;
  // Opens the journal for pieces that have these columns, of that table if there is one.
  void begin(const std::vector<std::string>& columns, std::string_view table = {}) const;
};

Task fetch_files(Job& job);
Task fetch_slices(Job& job);

// A download that has been read to its end.
struct Piece {
  Sifted stars;
  std::filesystem::path file;  // what is to be kept of it; empty if nothing is
};

// If the source names its columns, these are written to another file, for the rows within the cut.
// Throws a Setback if the download cannot be read.
Piece make_piece(const Job& job, const std::filesystem::path& download, const Attempt& attempt);

// Throws bad_input if the stars are not in the band of their file or slice, since others have been
// left out on the strength of such bands.
void check_place(const Job& job, const Sifted& stars, std::pair<double, double> band_deg);

}  // namespace starcat::fetch
