// A source's files, and where on the sky each lies.
#pragma once

#include "clients/fetch/sources/source.hpp"

namespace starcat::fetch {

struct RemoteFile {
  std::string path;  // under the source's address
  std::string checksum;
  double south_deg = -90, north_deg = 90;  // between which its stars are, as far as is known

  std::string name() const { return path.substr(path.rfind('/') + 1); }
  std::pair<double, double> declinations() const { return {south_deg, north_deg}; }
};

// In the group's order. `checksums` is the text of the source's list, as md5sum writes it, if it
// has one. Throws bad_input if that is damaged, or leaves a gap in the sky.
std::vector<RemoteFile> files_in(const FileGroup& group, std::optional<std::string_view> checksums);

}  // namespace starcat::fetch
