#include "clients/web/tap/uploads.hpp"

#include <algorithm>

#include "store/formats/decoding/strings.hpp"
#include "store/formats/readers.hpp"

namespace starcat::tap {
namespace {

constexpr std::string_view inline_scheme = "param:";

struct Upload {
  std::string name, location;
};

// Each value is NAME,LOCATION, or several of those with semicolons between them.
std::vector<Upload> uploads_in(const std::vector<std::string>& values) {
  std::vector<Upload> uploads;
  for (const std::string& value : values) {
    for (const std::string_view pair : http::split(value, ";")) {
      const std::string_view name = pair.substr(0, pair.find(','));
      const std::string_view location = pair.substr(std::min(name.size() + 1, pair.size()));
      uploads.push_back({std::string(formats::trim(name)), std::string(formats::trim(location))});
      if (uploads.size() > max_uploads) return uploads;
    }
  }
  return uploads;
}

std::string bytes_of(const Upload& upload, const http::Parameters& parameters) {
  const std::string name = formats::excerpt(upload.name);
  if (upload.name.empty() || upload.location.empty()) {
    fail(ErrorCode::bad_request, "UPLOAD is written NAME,param:PART, and '{}' lacks one", name);
  }
  if (!upload.location.starts_with(inline_scheme)) {
    fail(ErrorCode::bad_request,
         "upload {} is at {}, but uploading by URL is not supported; send the table itself", name,
         formats::excerpt(upload.location));
  }
  const std::string part = upload.location.substr(inline_scheme.size());
  if (auto bytes = parameters.text(part)) return std::move(*bytes);
  fail(ErrorCode::bad_request, "upload {} is in the part {}, which the request lacks", name,
       formats::excerpt(part));
}

web::PublishedTable read_upload(const Upload& upload, std::string bytes, std::size_t& cells) {
  const std::string name = "upload " + formats::excerpt(upload.name);
  formats::Text text(formats::ByteStream(name, std::move(bytes)), std::nullopt);
  if (!formats::is_votable(text.peek(formats::max_row_bytes))) {
    formats::refuse(name, "this is not a VOTable");
  }
  const formats::Reader reader = formats::open_votable(std::move(text), {});
  if (reader->header().columns.size() > max_upload_columns) {
    fail(ErrorCode::too_large, "{} has more than the limit of {} columns", name,
         max_upload_columns);
  }
  Table rows = read_table(*reader, [&cells](const Table& batch) {
    if ((cells += batch.rows() * batch.columns.size()) <= max_upload_cells) return;
    fail(ErrorCode::too_large, "the uploads have more than the limit of {} cells",
         max_upload_cells);
  });
  web::PublishedTable table = web::publish_rows("TAP_UPLOAD", upload.name, std::move(rows));
  auto keywords = reader->header().keywords;
  for (web::PublishedColumn& column : table.columns) {
    column.xtype = keywords["xtype:" + formats::lower_case(column.info.name)];
  }
  return table;
}

}  // namespace

std::vector<web::PublishedTable> read_uploads(const http::Parameters& parameters) {
  const std::vector<Upload> uploads = uploads_in(parameters.all("UPLOAD"));
  if (uploads.size() > max_uploads) {
    fail(ErrorCode::too_large, "the query has more than the limit of {} uploads", max_uploads);
  }
  std::vector<web::PublishedTable> tables;
  std::size_t cells = 0;
  for (const Upload& upload : uploads) {
    const auto is_same = [&](const auto& table) {
      return equal_ignoring_case(table.name, upload.name);
    };
    if (std::ranges::any_of(tables, is_same)) {
      fail(ErrorCode::bad_request, "upload {} is given twice", formats::excerpt(upload.name));
    }
    tables.push_back(read_upload(upload, bytes_of(upload, parameters), cells));
  }
  return tables;
}

http::Parameters without_uploads(const http::Parameters& parameters) {
  const std::vector<Upload> uploads = uploads_in(parameters.all("UPLOAD"));
  http::Parameters others;
  for (const http::Parameter& parameter : parameters) {
    const auto points_to_it = [&](const Upload& upload) {
      return equal_ignoring_case(upload.location, std::string(inline_scheme) + parameter.name);
    };
    if (std::ranges::none_of(uploads, points_to_it)) others.push_back(parameter);
  }
  return others;
}

}  // namespace starcat::tap
