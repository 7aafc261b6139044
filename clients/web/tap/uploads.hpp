// The tables that come with a query. They are only ever read from the request itself.
#pragma once

#include "clients/web/tables/published.hpp"
#include "plugins/http/parameters.hpp"

namespace starcat::tap {

// Of all of a query's together. docs/web.md states these.
inline constexpr std::size_t max_uploads = 16, max_upload_columns = 1000;
inline constexpr std::size_t max_upload_cells = 10'000'000;

// Each that UPLOAD names, in the schema TAP_UPLOAD. Throws bad_request, bad_input or too_large.
std::vector<web::PublishedTable> read_uploads(const http::Parameters& parameters);

// All but the tables that UPLOAD points to.
http::Parameters without_uploads(const http::Parameters& parameters);

}  // namespace starcat::tap
