// The small file that says what a catalogue is and where its parts lie. Renaming it into place is
// what publishes a generation.
#pragma once

#include "store/catalog/placement.hpp"
#include "store/catalog/schema.hpp"

namespace starcat {

inline constexpr std::uint32_t format_version = 1;

// How one column lies in each record of the core part.
struct Slot {
  enum class Coding : std::uint8_t { integer, thousandths, float32, float64, text };
  std::uint32_t column = 0;
  Coding coding = Coding::float64;
  std::uint32_t width = 8;  // in bytes
};

struct PartRecord {
  std::string tablespace;
  std::filesystem::path directory;  // for a reader that has no tablespace of that name
  std::uint64_t bytes = 0;          // of the whole file
  friend bool operator==(const PartRecord&, const PartRecord&) = default;
};

struct Manifest {
  std::uint64_t generation = 0;  // random, and never 0; it names the files, and a move keeps it
  // Of the contents, and so the same wherever the same rows are imported. Never 0. It is by this
  // that clients know a generation.
  std::uint64_t fingerprint = 0;
  std::uint64_t rows = 0;
  std::uint32_t partition_rows = 0;
  Schema schema;
  std::vector<Slot> slots;  // ra and dec come first
  std::map<Part, PartRecord> parts;
  std::filesystem::path home;  // the directory that it was imported into; elsewhere, it is a copy
};

// `contents` holds a hash of each part's contents.
std::uint64_t fingerprint_of(Manifest manifest, const std::vector<std::uint64_t>& contents);

std::string encode_manifest(const Manifest& manifest);
// Throws `damaged` unless the text is whole and makes sense.
Manifest decode_manifest(std::string_view text);
// The catalogues that have a manifest, sorted. Throws not_found if the default tablespace is not
// there.
std::vector<std::string> catalog_names(const Tablespaces& tablespaces);
// Throws not_found or `damaged`.
Manifest read_manifest(const Tablespaces& tablespaces, const std::string& name);

// Throws bad_request unless an index can be cut into partitions of that size.
void check_partition_rows(std::uint32_t rows);

std::filesystem::path manifest_path(const Tablespaces& tablespaces, const std::string& name);
std::filesystem::path part_path(const Tablespaces& tablespaces, const std::string& name,
                                const Manifest& manifest, Part part);
// Whether the manifest is being read from another directory than it was imported into.
bool is_copy(const Tablespaces& tablespaces, const Manifest& manifest);

}  // namespace starcat
