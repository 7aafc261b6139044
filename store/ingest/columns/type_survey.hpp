// Each batch of a file is typed by its own cells. A column may look like numbers for a million rows
// and then turn out to be text, by when "1.50" has become 1.5 and "?" null. This finds the columns
// that a reading of the whole would have typed otherwise, so that the input can be read again.
#pragma once

#include "store/formats/reader.hpp"

namespace starcat::ingest {

using ColumnTypes = std::map<std::string, ColumnType>;  // by the names in the file's header

class TypeSurvey {
 public:
  // `id` is a column that must keep its spelling, though it be all numbers.
  TypeSurvey(const TableHeader& header, std::optional<std::size_t> id);

  void see(std::size_t place, const Column& values, Spelling spelling);
  // Empty while the batches have lost nothing. Once it is not, it never is again.
  ColumnTypes needed() const;
  // For an input that cannot be read again.
  std::vector<std::string> notes() const;

 private:
  struct Seen {
    std::string name;
    bool booleans = false, integers = false, long_integers = false, reals = false;
    bool padded = false;  // text such as 007, which beside reals is a number
    bool words = false;
    bool respelled = false;
  };
  std::vector<Seen> seen_;
  std::optional<std::size_t> id_;
};

}  // namespace starcat::ingest
