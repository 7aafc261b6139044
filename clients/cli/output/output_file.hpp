#pragma once

#include <fstream>
#include <optional>

#include "clients/cli/signals.hpp"

namespace starcat::cli {

// A file that appears whole or not at all: it is written aside, and `commit` renames it into
// place. A device or a pipe is written directly, and "-" is standard output. Throws `system`.
class OutputFile {
 public:
  explicit OutputFile(const std::filesystem::path& file);
  ~OutputFile();

  std::ostream& stream();
  // Throws if anything written so far was refused.
  void flush();
  void commit();

 private:
  [[noreturn]] void refuse() const;

  std::filesystem::path name_;    // as the user gave it
  std::filesystem::path target_;  // past any symbolic links
  std::filesystem::path aside_;   // empty when writing directly, and once committed
  std::optional<RemoveOnSignal> remove_on_signal_;
  std::ofstream file_;
};

// Prints text on standard output. Throws `system`.
void print(std::string_view text);

}  // namespace starcat::cli
