#pragma once

#include <map>

#include "store/table/column.hpp"

namespace starcat::ingest {

// A column may look like reals for a million rows and then turn out to be text, by when "1.50" has
// become 1.5. This finds such columns, so that the input can be read again with them as text.
class LostSpellings {
 public:
  // `name` is the column's in the file's header.
  void see(const std::string& name, const Column& values);
  // For a column that must not be real, whatever follows.
  void need_text(const std::string& name);

  bool any_lost() const { return !lost_.empty(); }
  const std::vector<std::string>& lost() const { return lost_; }

 private:
  struct Seen {
    bool reals = false, text = false;
  };
  void record(const std::string& name, Seen now);

  std::map<std::string, Seen> seen_;
  std::vector<std::string> lost_;
};

}  // namespace starcat::ingest
