// What `import` and `fetch` share.
#pragma once

#include "clients/cli/options/store_location.hpp"
#include "clients/cli/output/messages.hpp"
#include "store/ingest/import.hpp"

namespace starcat::cli {

Option replace_option();
// --mag and --dec.
OptionGroup cut_options();
Coverage read_cut(const Arguments& arguments);

// "label  text", a line each, with the texts aligned.
std::string labelled_lines(const std::vector<std::pair<std::string, std::string>>& lines);

// Has `make` write the catalogue while the user watches, and then tells the daemon.
using CatalogMaker =
    std::function<ImportReport(const Destination&, const ImportObserver&, ProgressBar& bar)>;
void make_catalog(const Arguments& arguments, const std::string& name, const CatalogMaker& make);

}  // namespace starcat::cli
