// Decides from a file's first rows what catalogue to make of it.
#pragma once

#include "store/ingest/conversion.hpp"
#include "store/ingest/import.hpp"

namespace starcat::ingest {

struct PreparedImport {
  Conversion conversion;
  ImportPlan summary = {};
};

PreparedImport prepare_import(const Sample& sample, const ImportOptions& options);

// For each column of `first`, its place in `later`. Throws bad_input unless the two files have the
// same columns, in the same units and of the same epoch and equinox.
std::vector<std::size_t> match_columns(const Sample& first, const Sample& later,
                                       const ImportOptions& options);

}  // namespace starcat::ingest
