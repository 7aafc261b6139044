// A source that is a table of a TAP service. It is taken in slices, each the ids of one HEALPix
// pixel. A slice is counted before it is asked for, and gives way to its quarters if it is too
// much.
#include <fmt/format.h>

#include <algorithm>

#include "clients/fetch/job.hpp"
#include "clients/fetch/tap_service.hpp"
#include "store/formats/reader.hpp"
#include "store/sky/healpix.hpp"

namespace starcat::fetch {
namespace {

namespace fs = std::filesystem;

// Ids hold a pixel of level 12, and a number within it. So small a pixel is never too slow.
constexpr int pixel_level = 12, deepest_level = 29;
// A service may compare in other precision than ours, so it is asked for a little more.
constexpr double magnitude_margin = 1e-4;

struct Slice {
  int level = 0;
  std::int64_t pixel = 0;

  std::int64_t first_id() const { return pixel << (59 - 2 * level); }
  std::int64_t last_id() const { return Slice{level, pixel + 1}.first_id() - 1; }
  // The names of the slices within this one begin with its own.
  std::string name() const {
    std::string path = fmt::format("{:02}-", pixel >> 2 * level);
    for (int shift = 2 * level - 2; shift >= 0; shift -= 2) path += "0123"[pixel >> shift & 3];
    return path;
  }

  std::pair<double, double> declinations() const {
    const int known = std::min(level, pixel_level);
    return healpix_declinations(known, pixel >> 2 * (level - known));
  }
};

// An answer's file, which is of no use to a later try.
class Answer {
 public:
  explicit Answer(fs::path path) : file(std::move(path)) {}
  Answer(const Answer&) = delete;
  Answer& operator=(const Answer&) = delete;
  ~Answer() { discard_download(file); }

  const fs::path file;
};

template <typename Read>
auto read_answer(Read read) try {
  return read();
} catch (const Error& error) {
  if (error.code() == ErrorCode::system) throw;
  throw Setback(Setback::Kind::bad_data, error.what());
}

class Slicer : public std::enable_shared_from_this<Slicer> {
 public:
  Slicer(Job& job, std::string table, std::vector<std::string> columns)
      : job_(job),
        tap_(*job.source.tap),
        table_(std::move(table)),
        columns_(std::move(columns)),
        earlier_(job.staging.receipts()),
        most_rows_(tap_.most_rows) {}

  std::vector<Task> first_tasks() {
    std::vector<Task> tasks;
    for (std::int64_t pixel = 0; pixel < healpix_pixels(0); ++pixel) add_tasks({0, pixel}, tasks);
    return tasks;
  }

 private:
  // An earlier run may have finished this slice, or some within it.
  void add_tasks(Slice slice, std::vector<Task>& tasks) {
    if (!job_.cut.meets(slice.declinations())) return;
    const auto after = earlier_.lower_bound(slice.name());
    const bool is_begun = after != earlier_.end() && after->first.starts_with(slice.name());
    const bool is_done = is_begun && after->first == slice.name();
    if (!is_done && (is_begun || slice.level < tap_.level)) return add_quarters(slice, tasks);
    const auto run = [self = shared_from_this(), slice](const Attempt& attempt) {
      return self->take(slice, attempt);
    };
    tasks.push_back({fmt::format("ids {} to {}", slice.first_id(), slice.last_id()),
                     std::ldexp(1, -2 * slice.level), run, is_done});
  }

  void add_quarters(Slice slice, std::vector<Task>& tasks) {
    for (int i = 0; i < 4; ++i) add_tasks({slice.level + 1, 4 * slice.pixel + i}, tasks);
  }

  std::vector<Task> take(Slice slice, const Attempt& attempt) {
    bool is_counted = false;
    try {
      const std::uint64_t rows = count(slice, attempt);
      is_counted = true;
      if (rows <= most_rows_ && take_rows(slice, rows, attempt)) return {};
      if (slice.level == deepest_level) {
        throw Setback(Setback::Kind::bad_data, "the service gives fewer rows than it counts");
      }
    } catch (const Setback& setback) {
      // A link that keeps breaking may yet carry a shorter answer.
      const bool is_too_long =
          setback.kind == Setback::Kind::cut && is_counted && attempt.setbacks > 0;
      const bool is_too_slow = setback.kind == Setback::Kind::silence && setback.retry_after_s == 0;
      if (slice.level >= pixel_level || !(is_too_slow || is_too_long)) throw;
      job_.crew.tell(fmt::format("ids {} to {}: {}; splitting them in four", slice.first_id(),
                                 slice.last_id(), setback.what()));
    }
    std::vector<Task> quarters;
    add_quarters(slice, quarters);
    return quarters;
  }

  // Once the service has taken such queries, a refusal is its own trouble, and may pass.
  bool ask(std::string_view what, Slice slice, std::uint64_t most_rows, const Answer& answer,
           const Attempt& attempt) const try {
    std::string query = fmt::format("SELECT {} FROM {} WHERE {} BETWEEN {} AND {}", what, table_,
                                    tap_.id, slice.first_id(), slice.last_id());
    const auto limit = [&query](std::string_view column, std::string_view sign, double value) {
      query += fmt::format(" AND {} {} {:.6f}", column, sign, value);
    };
    const Coverage& cut = job_.cut;
    if (cut.brightest) limit(tap_.mag, ">=", *cut.brightest - magnitude_margin);
    if (cut.faintest) limit(tap_.mag, "<=", *cut.faintest + magnitude_margin);
    if (cut.south_deg > -90) limit(tap_.dec, ">=", cut.south_deg - 1e-6);
    if (cut.north_deg < 90) limit(tap_.dec, "<=", cut.north_deg + 1e-6);
    return ask_tap(job_.url, query, most_rows, answer.file, attempt);
  } catch (const Error& error) {
    if (error.code() != ErrorCode::bad_request) throw;
    throw Setback(has_worked_ ? Setback::Kind::outage : Setback::Kind::bad_data, error.what());
  }

  std::uint64_t count(Slice slice, const Attempt& attempt) const {
    const Answer answer(job_.staging.arriving(slice.name()));
    ask("COUNT(*) AS n", slice, 10, answer, attempt);
    const Table table = read_answer([&] { return read_table(answer.file); });
    const double rows = table.rows() == 1 ? table.columns[0].number(0) : NAN;
    if (rows >= 0 && rows < 1e15) return static_cast<std::uint64_t>(rows);
    throw Setback(Setback::Kind::bad_data, "the answer is not a count");
  }

  // False if the service gives only some of them.
  bool take_rows(Slice slice, std::uint64_t counted, const Attempt& attempt) {
    const Answer answer(job_.staging.arriving(slice.name()));
    Piece piece;
    if (counted > 0) {
      const bool has_overflowed = ask(fmt::format("{}", fmt::join(columns_, ", ")), slice,
                                      tap_.most_rows + 1, answer, attempt);
      const std::uint64_t rows = read_answer([&] { return distinct_ids(slice, answer.file); });
      if (rows == 0 || rows > counted) {
        throw Setback(Setback::Kind::bad_data,
                      fmt::format("the service counts {} rows, but gives {}", counted, rows));
      }
      if (rows < counted && has_overflowed && most_rows_.exchange(rows) != rows) {
        job_.crew.tell(
            fmt::format("the service gives {} rows at most; larger slices are split", rows));
      }
      if (rows < counted) return false;
      piece = make_piece(job_, answer.file, attempt);
      check_place(job_, piece.stars, slice.declinations());
      has_worked_ = true;
    }
    job_.staging.finish(slice.name(), {piece.stars, public_url(job_.url)}, piece.file);
    return true;
  }

  // Throws unless each row has an id of its own within the slice.
  std::uint64_t distinct_ids(Slice slice, const fs::path& file) const {
    std::vector<std::int64_t> ids;
    const auto reader = open_table(file);
    while (const PendingBatch pending = reader->next()) {
      const Batch batch = pending();
      const Column& column = batch.table.at(tap_.id);
      if (!is_integer(column.type())) fail(ErrorCode::bad_input, "{} is not an integer", tap_.id);
      if (!batch.bad_rows.empty()) throw Error(ErrorCode::bad_input, batch.bad_rows[0].problem);
      ids.insert(ids.end(), column.integers().begin(), column.integers().end());
    }
    std::ranges::sort(ids);
    if (!ids.empty() && (ids.front() < slice.first_id() || ids.back() > slice.last_id())) {
      fail(ErrorCode::bad_input, "the answer has ids that were not asked for");
    }
    if (const auto twin = std::ranges::adjacent_find(ids); twin != ids.end()) {
      fail(ErrorCode::bad_input, "the answer has id {} twice", *twin);
    }
    return ids.size();
  }

  Job& job_;
  const TapTable& tap_;
  const std::string table_;
  const std::vector<std::string> columns_;
  const std::map<std::string, Receipt> earlier_;
  std::atomic<std::uint64_t> most_rows_;  // ours, until the service shows that its own is less
  std::atomic<bool> has_worked_ = false;
};

// Of the source's, since mirrors serve fewer than the publisher.
std::vector<std::string> columns_served(const Job& job, const std::string& table,
                                        const Attempt& attempt) {
  const Answer answer(job.staging.arriving("columns"));
  ask_tap(job.url, "SELECT TOP 1 * FROM " + table, 1, answer.file, attempt);
  const Table sample = read_answer([&] { return read_table(answer.file); });
  const TapTable& tap = *job.source.tap;
  for (const std::string& needed : {tap.id, tap.dec, tap.mag}) {
    if (sample.find(needed) == nullptr) fail(ErrorCode::bad_request, "it has no column {}", needed);
  }
  std::vector<std::string> served, lacking;
  for (const std::string& name : job.source.columns) {
    (sample.find(name) != nullptr ? served : lacking).push_back(name);
  }
  if (!lacking.empty()) {
    job.crew.tell(fmt::format("{} has no {}; going on without", table, fmt::join(lacking, ", ")));
  }
  return served;
}

std::vector<Task> slice_tasks(Job& job, const Attempt& attempt) {
  std::string refusals;
  for (const std::string& table : job.source.tap->names) {
    try {
      std::vector<std::string> columns = columns_served(job, table, attempt);
      job.begin(columns, table);
      return std::make_shared<Slicer>(job, table, std::move(columns))->first_tasks();
    } catch (const Error& error) {
      if (error.code() != ErrorCode::bad_request) throw;
      refusals += fmt::format("\n  {}: {}", table, error.what());
    }
  }
  fail(ErrorCode::not_found, "no table can be read:{}", refusals);
}

}  // namespace

Task fetch_slices(Job& job) {
  job.reads_all = !job.cut.is_cut();
  return {.name = public_url(job.url),
          .run = [&job](const Attempt& attempt) { return slice_tasks(job, attempt); }};
}

}  // namespace starcat::fetch
