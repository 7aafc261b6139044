// VOTable, in one pass. Tables with no rows are passed over, so a second table with rows is found
// only after the first has been read.
#include <algorithm>
#include <deque>
#include <set>

#include "store/formats/decoding/number.hpp"
#include "store/formats/header.hpp"
#include "store/formats/limits.hpp"
#include "store/formats/readers.hpp"
#include "store/formats/votable/votable_rows.hpp"

namespace starcat::formats {
namespace {

constexpr std::size_t most_models = 16;

struct CoordinateSystem {
  std::string system, equinox, epoch;
};

class VoTableReader final : public TableReader, XmlHandler {
 public:
  VoTableReader(Text text, ReadOptions options)
      : text_(std::move(text)), options_(std::move(options)), parser_(text_, *this) {
    header_ = {.file = text_.name(), .format = "votable"};
    fill();
    if (header_.columns.empty()) refuse(header_.file, "the VOTable holds no table");
  }

  const TableHeader& header() const override { return header_; }
  std::uint64_t bytes_read() const override { return text_.bytes_read(); }

  PendingBatch next() override {
    fill();
    if (ready_.empty()) return nullptr;
    PendingBatch batch = std::move(ready_.front());
    ready_.pop_front();
    return batch;
  }

 private:
  // Reads one batch ahead, so that a short file's faults show as it is opened.
  void fill() {
    bool more = true;
    while (more && (ready_.size() < 2 || is_ambiguous())) more = parser_.advance();
    text_.report_guess(header_.notes);
    if (!more && (is_ambiguous() || (options_.table && reading_ == 0))) {
      refuse_choice(header_.file, tables_, options_.table);
    }
  }

  bool is_ambiguous() const { return !options_.table && tables_with_rows_ > 1; }
  bool is_reading() const { return in_table_ && reading_ == tables_.size(); }

  void start(std::string_view element, Attributes attributes) override {
    if (element == "TD") {
      in_cell_ = in_row_;
    } else if (element == "TR") {
      found_row();
      if (in_row_) refuse(header_.file, "line {}: a row begins inside another", parser_.line());
      in_row_ = cells_.has_value();
      if (in_row_) cells_->begin_row(parser_.line());
    } else if (in_row_ || in_stream_) {
      refuse(header_.file, "line {}: <{}> is among the data", parser_.line(), excerpt(element));
    } else if (element == "TABLE") {
      begin_table(attributes);
    } else if (element == "FIELD" && in_table_ && !in_data_) {
      fields_.push_back(field_of(header_.file, attributes));
      check_width(header_.file, fields_.size());
      count_header(fields_.back().column.info.name.size() + attributes["unit"].size() +
                   attributes["ucd"].size() + attributes["ref"].size());
      in_field_ = true;
    } else if (element == "VALUES" && in_field_) {
      read_values(attributes);
    } else if (element == "DESCRIPTION") {
      in_description_ = in_field_;
    } else if (element == "COOSYS" && systems_.size() < max_tables) {
      read_system(attributes);
    } else if (element == "INFO" || element == "PARAM") {
      read_remark(attributes["name"], attributes["value"]);
    } else if (is_one_of(element, "tabledata binary binary2 fits parquet")) {
      begin_data(element);
    } else if (element == "STREAM") {
      if (is_reading() && (!attributes["href"].empty() || attributes["encoding"] == "gzip")) {
        refuse(header_.file, "its rows are compressed or in another file; save them inline");
      }
      in_stream_ = true;
    }
  }

  void characters(std::string_view text) override {
    if (in_cell_) {
      cells_->add(text);
      check_row();
    } else if (in_stream_) {
      if (!trim(text).empty()) found_row();
      if (!stream_) return;
      stream_->add(text);
      if (!stream_->empty() && stream_->bytes() >= options_.batch_bytes)
        ready_.push_back(stream_->take());
    } else if (in_description_) {
      count_header(text.size());
      fields_.back().column.info.description += text;
    }
  }

  void end(std::string_view element) override {
    if (element == "TD" && in_row_) {
      in_cell_ = false;
      cells_->end_cell();
      check_row();
    } else if (element == "TR" && in_row_) {
      in_row_ = false;
      cells_->end_row();
      if (cells_->bytes() >= options_.batch_bytes) ready_.push_back(cells_->take());
    } else if (element == "DESCRIPTION") {
      in_description_ = false;
    } else if (element == "FIELD") {
      in_field_ = in_description_ = false;
    } else if (element == "STREAM") {
      in_stream_ = false;
    } else if (element == "TABLE") {
      end_table();
    }
  }

  void check_row() const {
    if (cells_->row_bytes() <= max_row_bytes) return;
    refuse(header_.file, "line {}: the row is longer than the limit of {} bytes", parser_.line(),
           max_row_bytes);
  }

  void count_header(std::size_t bytes) {
    header_bytes_ += bytes;
    if (header_bytes_ <= max_header_bytes) return;
    refuse(header_.file, "the header is longer than the limit of {} bytes", max_header_bytes);
  }

  // A VALUES may stand for an earlier one.
  void read_values(Attributes attributes) {
    VoField& field = fields_.back();
    std::string null = excerpt(attributes["null"]);
    const auto earlier = nulls_.find(excerpt(attributes["ref"]));
    if (null.empty() && earlier != nulls_.end()) null = earlier->second;
    if (!attributes["ID"].empty() && nulls_.size() < max_tables) {
      nulls_[excerpt(attributes["ID"])] = null;
    }
    const Primitive primitive = field.binary.primitive;
    field.binary.null = vo_integer(null, primitive);
    if (const Number real = parse_number(null); real.is_number()) {
      field.binary.null_real =
          primitive == Primitive::float32 ? static_cast<float>(real.real) : real.real;
    }
    const bool whole = field.binary.null && is_integer(field.column.info.type);
    field.column.null_text = whole ? std::to_string(*field.binary.null) : null;
  }

  void read_system(Attributes attributes) {
    const std::string id = excerpt(attributes["ID"]);
    const CoordinateSystem system = {excerpt(attributes["system"]), excerpt(attributes["equinox"]),
                                     excerpt(attributes["epoch"])};
    systems_[id] = system;
    if (awaited_systems_.erase(id) == 0) return;
    header_.notes.push_back(fmt::format(
        "COOSYS {} comes after the rows, too late to be used: system '{}', equinox '{}', epoch "
        "'{}'; move it above the table",
        id, system.system, system.equinox, system.epoch));
  }

  void read_remark(std::string_view name, std::string_view value) {
    if (is_one_of(name, "epoch equinox")) add_keyword(header_, name, value);
    if (is_one_of(name, "ref_epoch jepoch")) add_keyword(header_, "epoch", value);
    if (is_one_of(name, "radesys radecsys")) add_keyword(header_, "system", value);
    if (name != "QUERY_STATUS") return;
    if (value == "ERROR")
      refuse(header_.file, "the query that made this file failed (QUERY_STATUS is ERROR)");
    if (value == "OVERFLOW" && !overflowed_) {
      header_.notes.emplace_back("the archive cut this result short (QUERY_STATUS is OVERFLOW)");
      overflowed_ = true;
    }
  }

  void begin_table(Attributes attributes) {
    if (in_table_) refuse(header_.file, "line {}: a table begins inside another", parser_.line());
    if (tables_.size() == max_tables)
      refuse(header_.file, "it has more than the limit of {} tables", max_tables);
    const std::string_view name =
        attributes["name"].empty() ? attributes["ID"] : attributes["name"];
    tables_.push_back({excerpt(name)});
    // A table may take its columns from an earlier one (VOTable 1.4, section 3.8).
    const auto model = models_.find(excerpt(attributes["ref"]));
    fields_ = model == models_.end() ? std::vector<VoField>() : model->second;
    table_id_ = excerpt(attributes["ID"]);
    header_bytes_ = 0;
    in_table_ = true;
    const bool wanted = options_.table
                            ? reading_ == 0 && is_chosen(*options_.table, name, tables_.size())
                            : tables_with_rows_ == 0;
    if (wanted) reading_ = tables_.size();
  }

  void found_row() {
    if (!in_data_ || tables_.back().has_rows) return;
    tables_.back().has_rows = true;
    ++tables_with_rows_;
  }

  void begin_data(std::string_view serialisation) {
    if (!in_table_ || in_data_)
      refuse(header_.file, "line {}: the data belong to no table", parser_.line());
    in_data_ = true;
    if (!is_reading()) return;
    std::vector<TextColumn> columns = describe_table();
    if (serialisation == "TABLEDATA") {
      widen_positions(columns);
      std::vector<VoField> fields = fields_;
      for (std::size_t i = 0; i < fields.size(); ++i) fields[i].column = columns[i];
      cells_.emplace(std::move(fields));
    } else if (serialisation.starts_with("BINARY")) {
      BinaryFormat format = {.columns = header_.columns, .null_flags = serialisation == "BINARY2"};
      for (const VoField& field : fields_) format.fields.push_back(field.binary);
      stream_.emplace(header_.file, std::move(format));
    } else {
      refuse(header_.file, "its rows are in {}; save it as TABLEDATA or BINARY2, or as plain FITS",
             serialisation);
    }
  }

  // IRSA declares positions as float, and then writes more digits than one holds.
  void widen_positions(std::vector<TextColumn>& columns) {
    for (std::size_t i = 0; i < columns.size(); ++i) {
      ColumnInfo& info = columns[i].info;
      const std::string_view ucd = std::string_view(info.ucd).substr(0, info.ucd.find(';'));
      const bool position = is_one_of(info.name, "ra dec") ||
                            is_one_of(ucd, "pos.eq.ra pos.eq.dec pos_eq_ra_main pos_eq_dec_main");
      if (position && info.type == ColumnType::float32) {
        header_.columns[i].type = info.type = ColumnType::float64;
      }
    }
  }

  void end_table() {
    if (is_reading() && !in_data_ && !fields_.empty()) describe_table();
    if (cells_ && !cells_->empty()) ready_.push_back(cells_->take());
    if (stream_) stream_->finish();
    if (stream_ && !stream_->empty()) ready_.push_back(stream_->take());
    if (!table_id_.empty() && !in_data_ && models_.size() < most_models)
      models_[table_id_] = fields_;
    cells_.reset();
    stream_.reset();
    in_table_ = in_data_ = false;
  }

  std::vector<TextColumn> describe_table() {
    std::vector<TextColumn> columns;
    for (const VoField& field : fields_) {
      TextColumn& column = columns.emplace_back(field.column);
      column.info.description = single_spaced(column.info.description);
    }
    settle_columns(header_.file, columns, options_);
    header_.columns.clear();
    for (const TextColumn& column : columns) header_.columns.push_back(column.info);
    describe_systems();
    for (std::size_t i = 0; i < fields_.size(); ++i) {
      add_keyword(header_, "xtype:" + header_.columns[i].name, fields_[i].xtype);
    }
    return columns;
  }

  // Each column's system goes under keys such as "epoch:ra". The table's own is that of its main
  // longitude, else of its first column that names one, else the only one there is.
  void describe_systems() {
    if (described_) header_.keywords.clear();
    described_ = true;
    awaited_systems_.clear();
    const auto add = [this](const CoordinateSystem& system, const std::string& suffix) {
      add_keyword(header_, "system" + suffix, system.system);
      add_keyword(header_, "equinox" + suffix, system.equinox);
      add_keyword(header_, "epoch" + suffix, system.epoch);
    };
    auto from_params = header_.keywords;
    const CoordinateSystem* main = nullptr;
    for (std::size_t i = 0; i < fields_.size(); ++i) {
      const auto found = systems_.find(excerpt(fields_[i].reference));
      if (fields_[i].reference.empty()) continue;
      if (found == systems_.end()) {
        awaited_systems_.insert(excerpt(fields_[i].reference));
        continue;
      }
      const std::string suffix = ":" + lower_case(header_.columns[i].name);
      add(found->second, suffix);
      // What its own system leaves unsaid, a column must not take from another's.
      for (const std::string key : {"system", "equinox", "epoch"}) {
        header_.keywords.emplace(key + suffix, from_params[key]);
      }
      if (main == nullptr ||
          is_one_of(header_.columns[i].ucd, "pos.eq.ra;meta.main pos_eq_ra_main")) {
        main = &found->second;
      }
    }
    if (main == nullptr && systems_.size() == 1) main = &systems_.begin()->second;
    if (main != nullptr) add(*main, "");
  }

  Text text_;
  ReadOptions options_;
  XmlParser parser_;
  TableHeader header_;
  std::map<std::string, CoordinateSystem> systems_;
  std::set<std::string> awaited_systems_;
  std::map<std::string, std::string> nulls_;  // by the ID of their VALUES
  std::vector<TableEntry> tables_;
  std::size_t tables_with_rows_ = 0;
  std::size_t reading_ = 0;  // the number of the table whose rows are wanted
  std::vector<VoField> fields_;
  std::string table_id_;
  std::map<std::string, std::vector<VoField>> models_;  // tables with no data, by their IDs
  std::size_t header_bytes_ = 0;
  std::optional<CellRows> cells_;
  std::optional<StreamRows> stream_;
  std::deque<PendingBatch> ready_;
  bool in_table_ = false, in_field_ = false, in_description_ = false;
  bool in_data_ = false, in_row_ = false, in_cell_ = false, in_stream_ = false;
  bool described_ = false, overflowed_ = false;
};

}  // namespace

bool is_votable(std::string_view start) {
  start = trim(start);
  return start.starts_with("<?xml") || start.starts_with("<!") ||
         (start.starts_with('<') && (contains(start, "VOTABLE") || start.starts_with("<html")));
}

Reader open_votable(Text text, const ReadOptions& options) {
  const std::string_view start = text.peek(max_row_bytes);
  if (!contains(start, "VOTABLE")) {
    refuse(text.name(), "this is a web page or other XML, not a VOTable; did the download fail?");
  }
  text.skip(start.find('<'));
  return std::make_unique<VoTableReader>(std::move(text), options);
}

}  // namespace starcat::formats
