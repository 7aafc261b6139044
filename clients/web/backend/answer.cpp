#include "clients/web/backend/answer.hpp"

#include <sstream>

#include "plugins/http/votable_document.hpp"

namespace starcat::web {
namespace {

constexpr std::size_t long_answer = 16 * megabyte, longest_reserved = 210 * megabyte;

std::uint64_t bytes_in(const Table& page) {
  std::uint64_t bytes = 0;
  for (const Column& column : page.columns) {
    bytes += column.size() * sizeof(double) + column.characters().size();
  }
  return bytes;
}

}  // namespace

std::string Answer::overflow() const {
  return outcome.is_cut ? fmt::format("the answer is cut at {} rows", outcome.rows) : "";
}

void Answer::add_remarks_to_votable() {
  std::string remarks = http::query_status("OK");
  for (const std::string& note : outcome.notes) remarks += http::info_element("Warning", note);
  http::insert_before_table(document, remarks);
  if (outcome.is_cut)
    http::insert_after_table(document, http::query_status("OVERFLOW", overflow()));
}

WriterMaker writer_of(const std::string& format, const std::string& table_name) {
  return [=](std::ostream& out, const adql::Outcome& so_far) {
    return make_writer(out, {.format = format,
                             .table_name = table_name,
                             .epoch = so_far.epoch,
                             .xtypes = so_far.xtypes});
  };
}

Answer answer_query(Turn& turn, std::string_view query, const TableList& tables,
                    std::uint64_t max_rows, const WriterMaker& make_writer) {
  const std::uint64_t most_bytes = turn.limits.answer_mb * megabyte;
  std::string document;
  std::ostringstream out;
  const auto drain = [&] {
    // Growing by steps would copy it, and fault in twice the pages. Untouched ones cost nothing.
    if (document.size() > long_answer) document.reserve(longest_reserved);
    document += out.view();
    out.str("");
  };
  std::unique_ptr<TableWriter> writer;
  std::uint64_t taken = 0;  // some writers hold their pages until the end
  const auto take = [&](const Table& page, const adql::Outcome& so_far) {
    if (std::max<std::uint64_t>(taken, document.size()) > most_bytes) return false;
    if (!writer) writer = make_writer(out, so_far);
    writer->write(page);
    taken += bytes_in(page);
    drain();
    return true;
  };
  adql::Outcome outcome = adql::run(query, tables, turn, turn.deadline, max_rows, take);
  writer->finish();
  drain();
  return {std::move(document), std::move(outcome)};
}

}  // namespace starcat::web
