// fXGetNearestObjIDEq. SQL calls it for one row at a time, but the rows to come are often in memory
// already: a page of a catalogue being scanned, or a table of the user's. When a call's position
// turns up there, the following ones are matched in the same request. Answers are kept by position,
// so a wrong guess costs time and nothing else.
#pragma once

#include "clients/sql/common/snapshot.hpp"

namespace starcat::sql {

// Of the function's name, after f and the catalogue's.
inline constexpr std::string_view nearest_suffix = "GetNearestObjIDEq";

// Serves one call in a statement, at one radius.
class NearestFunction {
 public:
  // The list of tables must outlive it.
  NearestFunction(std::shared_ptr<Snapshot> snapshot, const TablesInView& in_view,
                  double radius_arcmin);

  // The objid, if a star is within the radius.
  std::optional<std::int64_t> nearest(Position position);

 private:
  std::int64_t match(Position position);
  std::optional<std::int64_t> recall(Position position);
  void judge_batch();
  void back_off();
  void match_from(std::span<const double> ra, std::span<const double> dec, std::size_t first);
  std::int64_t match_one(Position position);

  static constexpr std::size_t least_batch = 64, greatest_batch = 65'536;

  std::shared_ptr<Snapshot> snapshot_;
  const TablesInView& in_view_;
  protocol::Request single_;
  protocol::Crossmatch batch_;
  std::vector<std::int64_t> objids_;  // one for each target of the batch
  std::size_t place_ = 0, hits_ = 0;  // in the batch
  std::size_t batch_rows_ = least_batch;
  std::size_t next_row_ = 0;  // of the table that the batch came from
  // Calls to answer singly before guessing again. With a radius that varies, each call is a first.
  std::size_t pause_ = 1, next_pause_ = 1;
};

}  // namespace starcat::sql
