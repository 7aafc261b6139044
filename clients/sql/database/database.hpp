// SQL over catalogues and one's own tables, for programs that would rather not see SQLite.
#pragma once

#include <functional>
#include <memory>

#include "protocol/message.hpp"
#include "store/work/deadline.hpp"

namespace starcat::sql {

// Part of one statement's result. All its pages have the same columns, with distinct names and of
// type int64, float64 or text. A result with no rows is one empty page.
struct Page {
  Table table;
  bool first = true, last = true;
};

using PageHandler = std::function<void(const Page&)>;

// A temporary database in which every catalogue is a table. For one thread at a time.
class Database {
 public:
  // Asks for the list of catalogues at once. The responder must outlive the database.
  explicit Database(protocol::Responder& responder);
  // With these catalogues alone, and only the columns that they list.
  Database(protocol::Responder& responder, std::vector<protocol::CatalogStatus> catalogs);
  ~Database();

  // A function of numbers, which gives NaN for NULL. It is not called if an argument is NULL.
  void define(const std::string& name, std::size_t arity,
              double (*compute)(std::span<const double>));

  // Makes an ordinary table, which hides any catalogue of that name. Throws bad_request if a table
  // of that name was added before.
  void add_table(const std::string& name, Table table);

  // Runs the statements in turn, up to the first that fails. One with no result columns, such as
  // CREATE, gives no page. Throws bad_request for faulty SQL, and whatever the responder or the
  // handler does.
  void run(std::string_view statements, const PageHandler& handle);

  // For SQL that a stranger has a hand in. From now on a statement can only select, a text is at
  // most a megabyte, LIKE heeds letter case, and work ends with what the deadline throws.
  void confine(const Deadline& deadline);

  // Runs a statement that selects the starcat_circles in which later ones will look, in order.
  void expect_circles(const std::string& statement);

  // Runs one statement, whose values fit these columns, and hands on at least one page. It stops
  // after `max_rows`, or when `take` gives false for a page. Returns whether rows were left out.
  bool select(const std::string& statement, const std::vector<ColumnInfo>& columns,
              std::uint64_t max_rows, const std::function<bool(const Table&)>& take);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace starcat::sql
