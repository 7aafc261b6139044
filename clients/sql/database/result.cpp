#include "clients/sql/database/result.hpp"

#include <unistd.h>

#include <cstring>
#include <filesystem>
#include <fstream>

#include "clients/sql/binding.hpp"

namespace starcat::sql {
namespace {

constexpr std::size_t page_bytes = 1 << 20;

// What the values of one column need of its type.
struct Needs {
  bool integer = false, long_integer = false, real = false, text = false;

  ColumnType type() const {
    if (text || (real && long_integer)) return ColumnType::text;
    return integer && !real ? ColumnType::int64 : ColumnType::float64;
  }
};

// By SQLite's rules of affinity. An expression has no declared type, and needs nothing yet.
Needs declared_needs(const char* declared) {
  const auto has = [declared](const char* part) {
    return declared != nullptr && strcasestr(declared, part) != nullptr;
  };
  if (has("INT")) return {.integer = true};
  if (has("CHAR") || has("CLOB") || has("TEXT")) return {.text = true};
  return {.real = has("REAL") || has("FLOA") || has("DOUB")};
}

// Rows are packed as values: each is SQLite's type in one byte, then a number, or a size and text.
template <typename Number>
void pack(std::string& bytes, Number number) {
  bytes.append(reinterpret_cast<const char*>(&number), sizeof number);
}

template <typename Number>
Number unpack(std::string_view& bytes) {
  Number number;
  std::memcpy(&number, bytes.data(), sizeof number);
  bytes.remove_prefix(sizeof number);
  return number;
}

void pack_value(std::string& bytes, sqlite3_value* value, Needs& needs) {
  const int type = sqlite3_value_type(value);
  bytes += static_cast<char>(type);
  if (type == SQLITE_INTEGER) {
    const std::int64_t integer = sqlite3_value_int64(value);
    pack(bytes, integer);
    needs.integer = true;
    needs.long_integer |= !fits_float64(integer);
  } else if (type == SQLITE_FLOAT) {
    pack(bytes, sqlite3_value_double(value));
    needs.real = true;
  } else if (type != SQLITE_NULL) {
    const std::string_view text = text_of(value);
    pack(bytes, text.size());
    bytes += text;
    needs.text = true;
  }
}

std::string hexadecimal(std::string_view blob) {
  std::string digits;
  for (const char byte : blob) digits += fmt::format("{:02X}", static_cast<unsigned char>(byte));
  return digits;
}

void unpack_value(std::string_view& bytes, Column& column) {
  const auto add_number = [&column](auto number) {
    if (column.type() == ColumnType::text) {
      column.add_text(fmt::format("{}", number));
    } else if (is_real(column.type())) {
      column.add_real(static_cast<double>(number));
    } else {
      column.add_integer(static_cast<std::int64_t>(number));
    }
  };
  const int type = unpack<std::uint8_t>(bytes);
  if (type == SQLITE_NULL) return column.add_null();
  if (type == SQLITE_INTEGER) return add_number(unpack<std::int64_t>(bytes));
  if (type == SQLITE_FLOAT) return add_number(unpack<double>(bytes));
  const auto size = unpack<std::size_t>(bytes);
  const std::string_view text = bytes.substr(0, size);
  bytes.remove_prefix(size);
  if (type == SQLITE_BLOB) return column.add_text(hexadecimal(text));
  column.add_text(text);
}

// Packed pages, in a file that has no name.
class Spool {
 public:
  void add(std::string_view page) {
    if (sizes_.empty()) open();
    sizes_.push_back(page.size());
    file_.write(page.data(), static_cast<std::streamsize>(page.size())).flush();
    check_file();
  }

  void replay(const std::function<void(std::string_view)>& take) {
    if (!sizes_.empty()) file_.seekg(0);
    for (const std::size_t size : sizes_) {
      std::string page(size, '\0');
      file_.read(page.data(), static_cast<std::streamsize>(size));
      check_file();
      take(page);
    }
  }

 private:
  void open() {
    std::string path = std::filesystem::temp_directory_path() / "starcat-sql-XXXXXX";
    const int descriptor = mkstemp(path.data());
    if (descriptor < 0) refuse();
    file_.open(path, std::ios::in | std::ios::out | std::ios::binary);
    unlink(path.c_str());
    close(descriptor);
  }

  void check_file() const {
    if (!file_) refuse();
  }

  [[noreturn]] static void refuse() {
    const std::string reason = std::strerror(errno);
    fail(ErrorCode::system, "cannot hold the result in {}: {}; set TMPDIR to another directory",
         std::filesystem::temp_directory_path().string(), reason);
  }

  std::fstream file_;
  std::vector<std::size_t> sizes_;
};

class Result {
 public:
  Result(sqlite3_stmt* statement, const PageHandler& handle)
      : statement_(statement), handle_(handle) {
    // A UNION declares the types of one of its sides alone.
    streams_ = strcasestr(sqlite3_sql(statement), "union") == nullptr;
    for (int i = 0; i < sqlite3_column_count(statement); ++i) {
      claim_name(names_, sqlite3_column_name(statement, i));
      const Needs needs = declared_needs(sqlite3_column_decltype(statement, i));
      streams_ = streams_ && (needs.integer || needs.real || needs.text);
      needs_.push_back(needs);
    }
  }

  void add_row() {
    if (packed_.size() >= page_bytes) {
      if (streams_) {
        deliver(packed_, false);
      } else {
        spool_.add(packed_);
      }
      packed_.clear();
    }
    for (std::size_t i = 0; i < needs_.size(); ++i) {
      pack_value(packed_, sqlite3_column_value(statement_, static_cast<int>(i)), needs_[i]);
    }
  }

  void finish() {
    spool_.replay([this](std::string_view page) { deliver(page, false); });
    deliver(packed_, true);
  }

 private:
  void deliver(std::string_view packed, bool last) {
    Page page{.first = types_.empty(), .last = last};
    for (std::size_t i = 0; i < names_.size(); ++i) {
      if (page.first) types_.push_back(needs_[i].type());
      if (types_[i] != needs_[i].type()) {
        fail(ErrorCode::bad_request,
             "column '{}' began as {} and went on as {}; CAST it to one type", names_[i],
             type_name(types_[i]), type_name(needs_[i].type()));
      }
      page.table.columns.emplace_back(ColumnInfo{names_[i], types_[i]});
    }
    while (!packed.empty()) {
      for (Column& column : page.table.columns) unpack_value(packed, column);
    }
    handle_(page);
  }

  sqlite3_stmt* statement_;
  const PageHandler& handle_;
  bool streams_;
  std::vector<std::string> names_;
  std::vector<Needs> needs_;
  std::vector<ColumnType> types_;  // fixed by the first page
  std::string packed_;
  Spool spool_;
};

// Returns about how many bytes that took.
std::size_t add_typed(Column& column, sqlite3_value* value) {
  const int type = sqlite3_value_type(value);
  if (type == SQLITE_NULL) {
    column.add_null();
  } else if (is_real(column.type())) {
    column.add_real(sqlite3_value_double(value));
  } else if (column.type() == ColumnType::text) {
    const std::string_view text = text_of(value);
    column.add_text(text);
    return sizeof(double) + text.size();
  } else if (type == SQLITE_INTEGER) {
    column.add_integer(sqlite3_value_int64(value));
  } else {
    fail(ErrorCode::bad_request, "column '{}' comes to {}, which is past a 64-bit integer",
         column.info.name, text_of(value));
  }
  return sizeof(double);
}

}  // namespace

bool deliver_typed(sqlite3_stmt* statement, const std::function<bool()>& step,
                   const std::vector<ColumnInfo>& columns, std::uint64_t max_rows,
                   const std::function<bool(const Table&)>& take) {
  bool has_row = step();
  do {
    Table page = {std::vector<Column>(columns.begin(), columns.end())};
    for (std::size_t bytes = 0; has_row && max_rows > 0 && bytes < page_bytes / 4; --max_rows) {
      int place = 0;
      for (Column& column : page.columns) {
        bytes += add_typed(column, sqlite3_column_value(statement, place++));
      }
      has_row = step();
    }
    if (!take(page)) return true;
  } while (has_row && max_rows > 0);
  return has_row;
}

void deliver_result(sqlite3_stmt* statement, const std::function<bool()>& step,
                    const PageHandler& handle) {
  // The first step may prepare the statement anew, with other columns.
  bool has_row = step();
  if (sqlite3_column_count(statement) == 0) return;
  Result result(statement, handle);
  for (; has_row; has_row = step()) result.add_row();
  result.finish();
}

}  // namespace starcat::sql
