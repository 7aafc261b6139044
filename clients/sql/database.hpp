// SQL over catalogues and one's own tables, for programs that would rather not see SQLite.
#pragma once

#include <functional>
#include <memory>

#include "protocol/message.hpp"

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
  ~Database();

  // Makes an ordinary table, which hides any catalogue of that name. Throws bad_request if a table
  // of that name was added before.
  void add_table(const std::string& name, Table table);

  // Runs the statements in turn, up to the first that fails. One with no result columns, such as
  // CREATE, gives no page. Throws bad_request for faulty SQL, and whatever the responder or the
  // handler does.
  void run(std::string_view statements, const PageHandler& handle);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace starcat::sql
