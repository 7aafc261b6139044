// From the parameters of a query, be it a job's or not, to its result.
#pragma once

#include "clients/web/backend/backend.hpp"
#include "clients/web/backend/failure.hpp"
#include "plugins/http/server.hpp"

namespace starcat::tap {

struct ResultFormat {
  std::string_view name;  // one of output_formats()
  std::string_view media_type;
  std::string_view other_names = {};  // with blanks between them
};

inline constexpr ResultFormat result_formats[] = {
    {"votable", "application/x-votable+xml",
     "votable/td votable_plain votable_gzip text/xml "
     "application/x-votable+xml;serialization=tabledata"},
    {"csv", "text/csv", "text/csv;header=present"},
    {"tsv", "text/tab-separated-values"},
    {"ecsv", "text/x-ecsv"},
    {"fits", "application/fits"},
};

http::Response run_query(web::Turn& turn, const http::Parameters& parameters);
http::Response error_document(const web::Failure& failure);

}  // namespace starcat::tap
