// One generation of a catalogue, shared by all that reads it while a statement runs.
#pragma once

#include <memory>

#include "protocol/message.hpp"

namespace starcat::sql {

class Snapshot : public protocol::Responder {
 public:
  // `last_failure`, if given, is kept up to date with why the last request failed, if it did.
  Snapshot(std::shared_ptr<protocol::Responder> responder, const protocol::CatalogStatus& catalog,
           std::optional<ErrorCode>* last_failure = nullptr);
  protocol::Reply respond(const protocol::Request& request) override;

  // False once another generation has taken its place. Any other failure is thrown.
  bool is_served();
  // A status does not tell, since `mag` is a column even where it is all null.
  bool has_magnitudes();
  // What a statement is told when it cannot keep to this generation.
  std::string replaced_message() const;

  const protocol::View view;
  const std::uint64_t rows;
  // The objids that a search function is handing out, in order. A join will soon look them up.
  std::vector<std::uint32_t> expected;

 private:
  std::shared_ptr<protocol::Responder> responder_;
  std::optional<ErrorCode>* last_failure_;
  std::optional<bool> has_magnitudes_;
};

// Rows in memory that a statement may be walking, whose positions can be matched ahead of it.
using TablesInView = std::vector<const Table*>;

// Keeps a table among those for as long as this lives. Both must outlive it.
class InView {
 public:
  InView(TablesInView& tables, const Table& table) : tables_(tables), table_(&table) {
    tables_.push_back(table_);
  }
  InView(const InView&) = delete;
  InView& operator=(const InView&) = delete;
  ~InView() { std::erase(tables_, table_); }

 private:
  TablesInView& tables_;
  const Table* table_;
};

}  // namespace starcat::sql
