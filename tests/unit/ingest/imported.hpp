// A store in a scratch directory, with a catalogue that can be read back by id.
#pragma once

#include <doctest/doctest.h>

#include <algorithm>

#include "store/catalog/catalog.hpp"
#include "store/ingest/import.hpp"
#include "tests/unit/scratch.hpp"

namespace starcat::test {

inline bool any_mentions(const std::vector<std::string>& notes, std::string_view part) {
  return std::ranges::any_of(notes, [part](const auto& note) { return mentions(note, part); });
}

struct Imported {
  Scratch inputs, store;
  Destination destination{{{default_tablespace, store.path()}}, "stars", {}, true};
  ImportReport report;
  std::unique_ptr<Catalog> catalog;

  void import_files(const std::vector<std::filesystem::path>& files,
                    const ImportOptions& options = {}, const ImportObserver& observer = {}) {
    report = import_catalog(destination, files, options, observer);
    catalog = std::make_unique<Catalog>(destination.tablespaces, destination.name);
  }
  void import_text(std::string_view text, const ImportOptions& options = {}) {
    import_files({inputs.write("stars.txt", text)}, options);
  }
  std::string refusal(std::string_view text, const ImportOptions& options = {}) {
    return error_of([&] { import_text(text, options); });
  }

  const Schema& schema() const { return catalog->schema(); }
  Column cells(std::string_view id, std::string_view column) const {
    const std::vector<Row> rows = catalog->find_id(id);
    REQUIRE(rows.size() == 1);
    return catalog->read(catalog->column(column), rows);
  }
  std::string text(std::string_view id, std::string_view column) const {
    return cells(id, column).to_string(0);
  }
  double number(std::string_view id, std::string_view column) const {
    return cells(id, column).number(0);
  }
  // The columns of the rules that would bar the star from guiding.
  std::string faults(std::string_view id) const {
    std::string failed;
    for (const auto& [condition, null_passes] : schema().quality) {
      const Column cell = cells(id, condition.column);
      const bool passes =
          cell.is_null(0) ? null_passes : Predicate(condition, cell.type()).holds(cell, 0);
      if (!passes) failed += condition.column;
    }
    return failed;
  }
};

inline doctest::Approx near(double value) { return doctest::Approx(value).epsilon(1e-9); }

}  // namespace starcat::test
