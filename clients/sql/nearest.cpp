// fXGetNearestObjIDEq. SQLite calls it for one row at a time, but the rows to come are often in
// memory already: a page of a catalogue being scanned, or a table given by the user. When a call's
// position turns up there, the following ones are matched in the same request. Answers are kept by
// position, so a wrong guess costs time and nothing else.
#include <algorithm>

#include "clients/sql/binding.hpp"
#include "clients/sql/definitions.hpp"
#include "protocol/paging.hpp"

namespace starcat::sql {
namespace {

constexpr std::size_t least_batch = 64, greatest_batch = 65'536;
constexpr std::int64_t no_match = -1;

// Two columns, and the row of theirs that holds a position.
struct Sighting {
  std::span<const double> ra, dec;
  std::size_t row;
};

std::optional<Sighting> sight(const Table& table, Position position, std::size_t begin,
                              std::size_t end) {
  for (const Column& ra : table.columns) {
    for (std::size_t row = begin; row < std::min(end, ra.reals().size()); ++row) {
      if (ra.real(row) != position.lon_deg) continue;
      for (const Column& dec : table.columns) {
        if (&dec != &ra && is_real(dec.type()) && dec.real(row) == position.lat_deg) {
          return Sighting{ra.reals(), dec.reals(), row};
        }
      }
    }
  }
  return std::nullopt;
}

// Looks ever further on from `start`, and then before it.
std::optional<Sighting> sight(const std::vector<const Table*>& tables, Position position,
                              std::size_t start) {
  std::size_t rows = 0;
  for (const Table* table : tables) rows = std::max(rows, table->rows());
  for (const auto& [from, to] : {std::pair{start, rows}, std::pair{std::size_t{0}, start}}) {
    for (std::size_t begin = from, step = 16; begin < to; begin += step, step *= 4) {
      for (const Table* table : tables) {
        if (auto found = sight(*table, position, begin, std::min(begin + step, to))) return found;
      }
    }
  }
  return std::nullopt;
}

// Serves one call in a statement, at one radius.
class NearestFunction {
 public:
  NearestFunction(std::shared_ptr<Snapshot> snapshot, const Session& session, Angle radius)
      : snapshot_(std::move(snapshot)),
        session_(session),
        single_{protocol::Nearest{.view = snapshot_->view,
                                  .radius = radius,
                                  .columns = {.names = {protocol::row_column}, .only = true}}} {}

  std::int64_t nearest(Position position) {
    if (const auto objid = recall(position)) return *objid;
    if (!objids_.empty()) judge_batch();
    if (pause_ > 0) {
      --pause_;
    } else if (const auto sighting = sight(session_.tables_in_view, position, next_row_)) {
      match_from(*sighting);
      if (const auto objid = recall(position)) return *objid;
    } else {
      back_off();
    }
    return match_one(position);
  }

 private:
  std::optional<std::int64_t> recall(Position position) {
    for (; place_ < objids_.size(); ++place_) {
      if (Position{batch_.lon_deg[place_], batch_.lat_deg[place_]} == position) {
        ++hits_;
        return objids_[place_];
      }
    }
    return std::nullopt;
  }

  // A batch has paid its way if one answer in 16 was wanted.
  void judge_batch() {
    if (hits_ > 1 && hits_ * 16 >= objids_.size()) {
      batch_rows_ = std::min(batch_rows_ * 4, greatest_batch);
      next_pause_ = 1;
    } else {
      batch_rows_ = least_batch;
      back_off();
    }
    objids_.clear();
  }

  void back_off() {
    pause_ = next_pause_;
    next_pause_ *= 4;
  }

  void match_from(const Sighting& first) {
    const auto& single = std::get<protocol::Nearest>(single_.body);
    batch_ = {.view = single.view, .radius = single.radius, .columns = single.columns};
    next_row_ = std::min(first.row + batch_rows_, first.ra.size());
    for (std::size_t row = first.row; row < next_row_; ++row) {
      // A bad position must fail only if the statement comes to ask about it.
      if (!(std::abs(first.ra[row]) <= 360 && std::abs(first.dec[row]) <= 90)) continue;
      batch_.lon_deg.push_back(first.ra[row]);
      batch_.lat_deg.push_back(first.dec[row]);
    }
    if (batch_.lon_deg.empty()) return;
    const Table pairs = protocol::ask_all(*snapshot_, batch_).table;
    const auto targets = pairs.columns.at(0).integers(), matches = pairs.columns.at(1).integers();
    objids_.assign(batch_.lon_deg.size(), no_match);
    for (std::size_t i = 0; i < matches.size(); ++i) objids_.at(targets[i]) = matches[i];
    snapshot_->expected.assign(matches.begin(), matches.end());
    place_ = hits_ = 0;
  }

  // The request is kept from call to call, for making one costs as much as answering it.
  std::int64_t match_one(Position position) {
    std::get<protocol::Nearest>(single_.body).center = position;
    const protocol::Reply reply = snapshot_->respond(single_);
    if (const auto* failure = std::get_if<protocol::Failure>(&reply.body)) {
      throw Error(failure->code, failure->message);
    }
    const Table& stars = std::get<protocol::Stars>(reply.body).table;
    return stars.rows() == 0 ? no_match : stars.columns[0].integer(0);
  }

  std::shared_ptr<Snapshot> snapshot_;
  const Session& session_;
  protocol::Request single_;
  protocol::Crossmatch batch_;
  std::vector<std::int64_t> objids_;  // one for each target of the batch
  std::size_t place_ = 0, hits_ = 0;  // in the batch
  std::size_t batch_rows_ = least_batch;
  std::size_t next_row_ = 0;  // of the table that the batch came from
  // Calls to answer singly before guessing again. With a radius that varies, each call is a first.
  std::size_t pause_ = 1, next_pause_ = 1;
};

void find_nearest(AttachedCatalog& attached, sqlite3_context* context, const SqlValues& given) {
  constexpr int radius_argument = 2;  // SQLite keeps its data for as long as it is constant
  auto* matcher = static_cast<NearestFunction*>(sqlite3_get_auxdata(context, radius_argument));
  std::unique_ptr<NearestFunction> made;
  if (matcher == nullptr) {
    const Angle radius = std::min(Angle::arcmin(given.number(radius_argument)), half_turn);
    std::shared_ptr<Snapshot> snapshot = attached.pin();
    attached.session.hold_for_statement(snapshot);
    made = std::make_unique<NearestFunction>(std::move(snapshot), attached.session, radius);
    matcher = made.get();
  }
  const std::int64_t objid = matcher->nearest({given.number(0), given.number(1)});
  if (objid != no_match) sqlite3_result_int64(context, objid);
  if (made) {
    sqlite3_set_auxdata(context, radius_argument, made.release(),
                        [](void* data) { delete static_cast<NearestFunction*>(data); });
  }
}

}  // namespace

void define_nearest(sqlite3* database, const SharedCatalog& attached) {
  define_function(database, fmt::format("f{}GetNearestObjIDEq", attached->name()), 3,
                  SQLITE_INNOCUOUS, [attached](sqlite3_context* context, const SqlValues& given) {
                    find_nearest(*attached, context, given);
                  });
}

}  // namespace starcat::sql
