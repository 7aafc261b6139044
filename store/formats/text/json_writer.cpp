// An array with an object for each row, one to a line.
#include "store/formats/writers.hpp"

namespace starcat::formats {
namespace {

class JsonWriter final : public FormatWriter {
 public:
  using FormatWriter::FormatWriter;

 private:
  void begin(const Table& page) override {
    for (const Column& column : page.columns) {
      std::string key = keys_.empty() ? "" : ", ";
      append_json_text(key, column.info.name);
      keys_.push_back(key + ": ");
    }
    out += '[';
  }

  void add_row(const Table& page, std::size_t row) override {
    out += any_row_ ? ",\n{" : "\n{";
    any_row_ = true;
    for (std::size_t i = 0; i < keys_.size(); ++i) {
      out += keys_[i];
      add_value(page.columns[i], row);
    }
    out += '}';
  }

  void add_value(const Column& column, std::size_t row) {
    if (column.is_null(row) || std::isinf(column.number(row))) {
      out += "null";
    } else if (column.type() == ColumnType::text) {
      append_json_text(out, column.text(row));
    } else if (is_integer(column.type()) && !fits_float64(column.integer(row))) {
      append_json_text(out, column.to_string(row));  // JavaScript and jq would round the number
    } else {
      append_value(out, column, row);
    }
  }

  void end() override { out += any_row_ ? "\n]\n" : "]\n"; }

  std::vector<std::string> keys_;
  bool any_row_ = false;
};

}  // namespace

Writer make_json_writer(std::ostream& out, const WriteOptions& options) {
  return std::make_unique<JsonWriter>(out, options);
}

}  // namespace starcat::formats
