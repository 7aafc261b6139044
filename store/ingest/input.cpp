#include "store/ingest/input.hpp"

#include <utility>

#include "store/error.hpp"
#include "store/formats/decoding/byte_stream.hpp"
#include "store/ingest/kept_rows.hpp"
#include "store/ingest/roles/position_look.hpp"
#include "store/ingest/roles/split_columns.hpp"
#include "store/ingest/rows/fill_values.hpp"

namespace starcat::ingest {
namespace {

void drop_cut_lines(Batch& batch, const std::string& last_field) {
  const Column& last = batch.table.at(last_field);
  std::vector<std::uint32_t> whole;
  for (std::uint32_t row = 0; row < last.size(); ++row) {
    if (last.is_null(row)) {
      batch.bad_rows.push_back(
          {batch.lines[row], fmt::format("the line ends before {}", last_field)});
    } else {
      batch.lines[whole.size()] = batch.lines[row];
      whole.push_back(row);
    }
  }
  batch.lines.resize(whole.size());
  if (whole.size() < last.size()) batch.table = take(batch.table, whole);
}

// A row of a bulk file, though perhaps a damaged one, rather than a header.
bool looks_like_data(std::string_view line) {
  const std::size_t bar = line.find('|');
  if (bar == std::string_view::npos) return false;
  return line.starts_with("H|") || (bar > 0 && line.find_first_not_of("0123456789. ") == bar);
}

}  // namespace

bool Sample::has_header() const {
  return header.columns.back().name != fmt::format("col{}", own_columns()) ||
         header.columns.front().name != "col1";
}

std::string Sample::keyword(const std::string& key, Place column) const {
  auto found = header.keywords.end();
  if (column) found = header.keywords.find(key + ':' + lower_case(info(*column).name));
  if (found == header.keywords.end()) found = header.keywords.find(key);
  return found == header.keywords.end() ? "" : found->second;
}

Place Sample::preset_column(std::string Roles::*role) const {
  if (preset == nullptr) return std::nullopt;
  const Roles derived_names{"id", "ra", "dec", "mag"};
  for (std::size_t place = own_columns(); place < rows.columns.size(); ++place) {
    if (info(place).name == derived_names.*role) return place;
  }
  return find_column(rows, preset->roles.*role);
}

InputFile::InputFile(std::filesystem::path path) : path_(std::move(path)) {
  std::error_code ignored;
  if (path_ == "-" || !std::filesystem::is_regular_file(path_, ignored)) {
    recording_ = std::make_shared<formats::Recording>();
  }
}

bool InputFile::can_read_again() const { return is_regular() || recording_->is_whole; }

std::unique_ptr<TableReader> InputFile::open(ReadOptions options) const {
  options.recording = recording_;
  return open_table(path_, options);
}

formats::Text InputFile::open_text(const std::optional<std::string>& encoding) const {
  return {formats::ByteStream(path_, recording_), encoding};
}

Input::Input(const InputFile& file, const InputOptions& options, const ColumnTypes& types) {
  sample_.header.file = file.name();
  sample_.preset = chosen_preset(options);
  ReadOptions reading = {
      .readme = options.readme,
      .table = options.table,
      .encoding = options.encoding,
      .layout_for = [this, options](auto line) { return recognize_line(line, options); },
      .narrowest_types = types};
  // The first of several declination columns may hold signs, and a lone dash would read as null.
  if (const auto parts = split(options.dec_column, ','); parts.size() > 2)
    reading.text_columns.emplace_back(parts[0]);
  reader_ = file.open(reading);
  take_sample(options);
  if (!file.can_read_again()) return;

  if (sample_.preset == nullptr) {
    const std::vector<std::string> signs = possible_sign_columns(sample_.rows);
    const std::vector<std::string> packed = possible_packed_columns(sample_.rows);
    reading.text_columns.insert(reading.text_columns.end(), signs.begin(), signs.end());
    for (const std::string& name : packed) reading.narrowest_types[name] = ColumnType::text;
    if (!signs.empty() || !packed.empty()) {
      reader_ = file.open(reading);
      take_sample(options);
    }
  }
  if (options.batch_bytes == reading.batch_bytes) return;
  reading.batch_bytes = options.batch_bytes;
  reader_ = file.open(reading);
  early_notes_ = reader_->header().notes.size();
  first_ = nullptr;
}

void Input::take_sample(const InputOptions& options) {
  sample_.header = reader_->header();
  early_notes_ = sample_.header.notes.size();

  Batch first;
  if (const PendingBatch pending = reader_->next()) first = pending();
  const bool counts_rows = !first.lines.empty() && first.lines.back() == first.lines.size();
  const std::string& format = sample_.header.format;
  sample_.has_lines =
      !is_among(format, "fits|astap|siril|ucac4") && (format != "votable" || !counts_rows);
  if (first.table.columns.empty()) {
    for (const ColumnInfo& info : sample_.header.columns) first.table.columns.emplace_back(info);
  }
  if (first.table.rows() == 0 && !first.bad_rows.empty() && !options.skip_bad) {
    refuse_row(sample_, first.bad_rows.front(), "");
  }
  for (const Preset& preset : presets()) {
    const bool undecided = sample_.preset == nullptr && options.preset.empty();
    const auto recognizes = [&] { return preset.recognizes && preset.recognizes(first.table); };
    if (undecided && (preset.name == format || recognizes())) sample_.preset = &preset;
  }
  if (format == "fits") {
    filled_columns_ = find_filled_columns(first.table, sample_.header.notes);
  }
  first = completed([&first] { return std::move(first); })();
  sample_.rows = first.table;
  first_ = [batch = std::move(first)]() mutable { return std::move(batch); };
}

PendingBatch Input::next() {
  if (first_) return std::exchange(first_, nullptr);
  PendingBatch pending = reader_->next();
  return pending ? completed(std::move(pending)) : nullptr;
}

std::vector<std::string> Input::later_notes() const {
  const auto later = std::span(reader_->header().notes).subspan(early_notes_);
  return {later.begin(), later.end()};
}

std::optional<Layout> Input::recognize_line(std::string_view line, const InputOptions& options) {
  if (options.preset == no_column) return std::nullopt;
  const Preset* chosen = chosen_preset(options);
  const auto adopt = [this](const Preset& preset, const BulkFormat& format) {
    sample_.preset = &preset;
    last_field_ = format.last_field;
    return format.layout;
  };
  for (const Preset& preset : presets()) {
    for (const BulkFormat& format : preset.bulk_formats) {
      if (!format.begins_with(line)) continue;
      if (chosen == nullptr || chosen == &preset) return adopt(preset, format);
      fail(ErrorCode::bad_input, "{} is laid out for --preset {}, not {}", sample_.header.file,
           preset.name, chosen->name);
    }
  }
  if (chosen == nullptr || chosen->bulk_formats.empty() || !looks_like_data(line)) return {};
  return adopt(*chosen, chosen->bulk_formats.front());
}

PendingBatch Input::completed(PendingBatch pending) const {
  return [pending = std::move(pending), preset = sample_.preset, last_field = last_field_,
          filled = filled_columns_] {
    Batch batch = pending();
    for (const std::size_t place : filled) null_fill(batch.table.columns[place]);
    apply_masks(batch.table);
    if (!last_field.empty()) drop_cut_lines(batch, last_field);
    if (preset != nullptr && preset->derive != nullptr) {
      for (Column& column : preset->derive(batch.table)) {
        batch.table.columns.push_back(std::move(column));
      }
    }
    batch.spellings.resize(batch.table.columns.size());
    return batch;
  };
}

const Preset* chosen_preset(const InputOptions& options) {
  if (options.preset.empty() || options.preset == no_column) return nullptr;
  return &preset_named(options.preset);
}

}  // namespace starcat::ingest
