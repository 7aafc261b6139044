#pragma once

#include "store/ingest/conversion.hpp"
#include "store/ingest/import.hpp"

namespace starcat::ingest {

// Chooses the stored columns, which it records in `conversion`, and gives them names that do not
// clash with those of results. Adds those of the preset's rules and estimates that they allow.
Schema build_schema(const Sample& sample, const ImportOptions& options, Conversion& conversion,
                    std::vector<std::string>& notes);

}  // namespace starcat::ingest
