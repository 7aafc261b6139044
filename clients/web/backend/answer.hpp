// A query's answer as a document. It is made whole before any is sent, so that a late fault is
// still an error, and a slow client holds no turn.
#pragma once

#include "clients/web/adql/run.hpp"
#include "clients/web/backend/backend.hpp"
#include "store/formats/writer.hpp"

namespace starcat::web {

struct Answer {
  // Why rows were left out. Empty if none were.
  std::string overflow() const;
  // The INFO elements that go before and after the table of a VOTable.
  void add_remarks_to_votable();

  std::string document;
  adql::Outcome outcome;
};

using WriterMaker =
    std::function<std::unique_ptr<TableWriter>(std::ostream& out, const adql::Outcome& so_far)>;
// For one of output_formats().
WriterMaker writer_of(const std::string& format, const std::string& table_name);

// It is cut at `max_rows`, and at the turn's limit on bytes.
Answer answer_query(Turn& turn, std::string_view query, const TableList& tables,
                    std::uint64_t max_rows, const WriterMaker& make_writer);

}  // namespace starcat::web
