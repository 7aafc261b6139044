#include "protocol/paging.hpp"

#include <algorithm>
#include <set>

namespace starcat::protocol {
namespace {

// Keeps the pages of one answer to one generation, and says each note once.
class PageReader {
 public:
  PageReader(Responder& responder, const View& view, const PageSink& sink)
      : responder_(responder), generation_(view.generation), sink_(sink) {}

  template <typename Question>
  Stars ask(Question question) {
    question.view.generation = generation_;
    auto page = responder_.ask<Stars>(std::move(question));
    generation_ = page.generation;
    return page;
  }

  void deliver(Stars& page) {
    std::erase_if(page.notes, [&](const std::string& note) { return !said_.insert(note).second; });
    sink_(page);
  }

  // Covers `total` items. part(begin, count) makes the question for some of them, and
  // finish(begin, count, page) deals with its first page and any others.
  void in_chunks(std::size_t total, std::size_t chunk, const auto& part, const auto& finish) {
    std::size_t begin = 0;
    do {
      const std::size_t count = std::min(std::max<std::size_t>(chunk, 1), total - begin);
      std::optional<Stars> page = ask_if_it_fits(part(begin, count), count);
      if (!page) {
        chunk = count / 2;
        continue;
      }
      finish(begin, count, *page);
      begin += count;
    } while (begin < total);
  }

 private:
  // Empty if fewer items at once would do better. A Get has no pages, and is cut instead.
  template <typename Question>
  std::optional<Stars> ask_if_it_fits(Question question, std::size_t items) try {
    Stars page = ask(std::move(question));
    if (std::is_same_v<Question, Get> && page.truncated && items > 1) return std::nullopt;
    return page;
  } catch (const Error& error) {
    if (error.code() != ErrorCode::too_large || items <= 1) throw;
    return std::nullopt;
  }

  Responder& responder_;
  std::uint64_t generation_;
  const PageSink& sink_;
  std::set<std::string> said_;
};

// A copy of the whole request, so that no option can be forgotten, with these lists emptied.
template <typename Question>
Question without(Question question, auto... lists) {
  ((question.*lists).clear(), ...);
  return question;
}

template <typename T>
std::vector<T> slice(const std::vector<T>& values, std::size_t begin, std::size_t count) {
  if (values.empty()) return {};
  const auto part = std::span(values).subspan(begin, count);
  return {part.begin(), part.end()};
}

void shift_targets(Table& table, std::size_t by) {
  if (by == 0 || table.columns.empty()) return;
  Column& target = table.columns.front();
  std::vector<std::int64_t> shifted(target.integers().begin(), target.integers().end());
  for (std::int64_t& index : shifted) index += static_cast<std::int64_t>(by);
  target = Column(target.info, std::move(shifted));
}

Stars join_once(const auto& read_pages) {
  std::optional<Stars> whole;
  read_pages([&](Stars& page) {
    page.next_cursor = 0;
    if (!whole) {
      whole = std::move(page);
      return;
    }
    append(whole->table, page.table);
    whole->count += page.count;
    whole->truncated = whole->truncated || page.truncated;
    whole->notes.insert(whole->notes.end(), page.notes.begin(), page.notes.end());
  });
  return std::move(*whole);
}

// Nothing has been handed out yet, so an answer whose catalogue is replaced can start again.
Stars joined(const auto& read_pages) {
  constexpr int attempts = 3;
  for (int attempt = 1;; ++attempt) {
    try {
      return join_once(read_pages);
    } catch (const Error& error) {
      if (error.code() != ErrorCode::replaced || attempt == attempts) throw;
    }
  }
}

}  // namespace

void for_each_page(Responder& responder, Search search, const PageSink& sink) {
  PageReader pages(responder, search.view, sink);
  do {
    Stars page = pages.ask(search);
    search.cursor = page.next_cursor;
    pages.deliver(page);
  } while (search.cursor != 0);
}

void for_each_page(Responder& responder, const Crossmatch& match, const PageSink& sink,
                   std::size_t chunk) {
  const std::size_t total = match.lon_deg.size();
  if (match.lat_deg.size() != total ||
      (!match.radii_deg.empty() && match.radii_deg.size() != total)) {
    fail(ErrorCode::bad_request, "the targets have {} longitudes, {} latitudes and {} radii", total,
         match.lat_deg.size(), match.radii_deg.size());
  }
  const Crossmatch options =
      without(match, &Crossmatch::lon_deg, &Crossmatch::lat_deg, &Crossmatch::radii_deg);
  const auto part = [&](std::size_t begin, std::size_t count, std::uint64_t cursor = 0) {
    Crossmatch some = options;
    some.lon_deg = slice(match.lon_deg, begin, count);
    some.lat_deg = slice(match.lat_deg, begin, count);
    some.radii_deg = slice(match.radii_deg, begin, count);
    some.cursor = cursor;
    return some;
  };
  PageReader pages(responder, match.view, sink);
  pages.in_chunks(total, chunk, part, [&](std::size_t begin, std::size_t count, Stars& page) {
    for (;;) {
      const std::uint64_t cursor = page.next_cursor;
      shift_targets(page.table, begin);
      pages.deliver(page);
      if (cursor == 0) return;
      page = pages.ask(part(begin, count, cursor));
    }
  });
}

void for_each_page(Responder& responder, const Get& get, const PageSink& sink, std::size_t chunk) {
  PageReader pages(responder, get.view, sink);
  const auto finish = [&](std::size_t, std::size_t, Stars& page) { pages.deliver(page); };
  const Get options = without(get, &Get::ids, &Get::rows);
  const auto part_of = [&](auto list) {
    return [&, list](std::size_t begin, std::size_t count) {
      Get some = options;
      some.*list = slice(get.*list, begin, count);
      return some;
    };
  };
  const auto by_id = part_of(&Get::ids);
  const auto by_row = part_of(&Get::rows);
  if (!get.ids.empty() || get.rows.empty()) pages.in_chunks(get.ids.size(), chunk, by_id, finish);
  if (!get.rows.empty()) pages.in_chunks(get.rows.size(), chunk, by_row, finish);
}

Stars ask_all(Responder& responder, const Search& search) {
  Search paged = search;
  paged.count_in_pages = search.count_only;
  return joined([&](const PageSink& sink) { for_each_page(responder, paged, sink); });
}

Stars ask_all(Responder& responder, const Crossmatch& match, std::size_t chunk) {
  return joined([&](const PageSink& sink) { for_each_page(responder, match, sink, chunk); });
}

Stars ask_all(Responder& responder, const Get& get, std::size_t chunk) {
  return joined([&](const PageSink& sink) { for_each_page(responder, get, sink, chunk); });
}

Stars ask_all(Responder& responder, const Resolve& resolve, std::size_t chunk) {
  const Resolve options = without(resolve, &Resolve::targets);
  const auto part = [&](std::size_t begin, std::size_t count) {
    Resolve some = options;
    some.targets = slice(resolve.targets, begin, count);
    return some;
  };
  return join_once([&](const PageSink& sink) {
    PageReader pages(responder, resolve.view, sink);
    pages.in_chunks(resolve.targets.size(), chunk, part,
                    [&](std::size_t, std::size_t, Stars& page) { pages.deliver(page); });
  });
}

}  // namespace starcat::protocol
