#include "clients/cli/output/search_output.hpp"

#include "clients/chart/chart.hpp"
#include "clients/cli/output/messages.hpp"
#include "clients/cli/shared/tables.hpp"

namespace starcat::cli {
namespace {

// Past this many, the stars that are too faint to be drawn are let go.
constexpr std::size_t max_kept_for_chart = 100 * max_chart_stars;

}  // namespace

SearchOutput::SearchOutput(const Arguments& arguments, protocol::View view,
                           std::optional<Shape> shape)
    : view_(std::move(view)),
      shape_(std::move(shape)),
      limit_(arguments.count<std::uint64_t>("--limit")),
      output_(arguments, view_.catalog) {
  arguments.forbid_together("--chart", {"--count"});
  if (const auto file = arguments.text("--chart")) chart_.emplace(*file);
}

void SearchOutput::write(protocol::Stars& page) {
  tell_each(page.notes);
  truncated_ |= page.truncated;
  if (output_.is_counting()) {
    output_.add_to_count(page.count);
    return;
  }
  if (limit_ && page.table.rows() > *limit_ - rows_) {
    page.table = first_rows(page.table, *limit_ - rows_);
    truncated_ = true;
  }
  rows_ += page.table.rows();
  output_.set_epoch(page.epoch);
  output_.write(page.table);
  if (chart_) keep_for_chart(page.table);
}

void SearchOutput::keep_for_chart(const Table& stars) {
  append(charted_, {{stars.at("id"), stars.at("ra"), stars.at("dec"), stars.at("mag")}});
  if (charted_.rows() > max_kept_for_chart) {
    charted_ = first_rows(brightest_first(charted_), max_chart_stars);
  }
}

void SearchOutput::finish() {
  output_.finish();
  if (chart_) {
    chart_->stream() << search_chart(view_, shape_, charted_);
    chart_->commit();
  }
  // Any other limit comes with a note of its own.
  if (truncated_ && rows_ == limit_) {
    tell(fmt::format("the answer is cut at {} by --limit", counted(rows_, "row")));
  }
}

}  // namespace starcat::cli
