#include "clients/image/wcs_cards.hpp"

#include <algorithm>

namespace starcat::image {
namespace {

using namespace formats;

// Keywords, with # for each number in them.
constexpr std::string_view scale_keys = "cdelt# cd#_# cd# pc#_# pc# amdx#";
constexpr std::string_view real_keys =
    "crval# crpix# crota# pv#_# projp# lonpole latpole a_#_# b_#_# "
    "amdy# ppo# cnpix# xpixelsz ypixelsz pltrah pltram pltras pltdecd pltdecm pltdecs";
constexpr std::string_view other_keys =
    "wcsaxes ctype# cunit# a_order b_order pltdecsn wat#_# cpdis# cqdis# dp# dq#";

struct Card {
  bool is(std::string_view patterns) const { return is_one_of(pattern, patterns); }

  std::string key, pattern, value, text;
};

Card card_of(std::string_view text) {
  Card card = {.key = std::string(trim(text.substr(0, 8))), .text = std::string(text)};
  for (const char c : card.key) {
    if (!is_digit(c) || !card.pattern.ends_with('#')) card.pattern += is_digit(c) ? '#' : c;
  }
  card.value = FitsUnit::of_cards(text).text(card.key);
  return card;
}

void respell(Card& card, const std::string& value) {
  card.text = fmt::format("{:<8}= {:<70}", card.key, value).substr(0, FitsUnit::card_size);
}

double real_in(const Card& card) {
  const Number number = parse_number(card.value, {.fortran_exponent = true});
  if (number.is_number() && std::isfinite(number.real)) return number.real;
  fail(ErrorCode::bad_input, "{} is '{}', which is not a number", card.key, excerpt(card.value));
}

bool is_latitude(std::string_view type) {
  return type.starts_with("DEC-") || (type.size() > 4 && type.substr(1, 4) == "LAT-");
}

class WcsCards {
 public:
  WcsCards(const FitsUnit& unit, std::vector<std::string>& notes) : notes_(notes) {
    for (std::size_t at = 0; at < unit.cards().size(); at += FitsUnit::card_size) {
      Card card = card_of(std::string_view(unit.cards()).substr(at, FitsUnit::card_size));
      if (card.is("d#imdis#") || (card.is("cpdis# cqdis#") && is_one_of(card.value, "lookup"))) {
        has_tables_ = true;
      } else if (card.is(scale_keys) || card.is(real_keys) || card.is(other_keys)) {
        add(std::move(card));
      }
    }
    check_complete();
    leave_out_tables();
    choose_polynomial();
  }

  std::string text() const {
    std::string all;
    for (const Card& card : cards_) all += card.text;
    return all;
  }

 private:
  bool has(std::string_view patterns) const {
    return std::ranges::any_of(cards_, [&](const Card& card) { return card.is(patterns); });
  }

  void drop(std::string_view patterns) {
    std::erase_if(cards_, [&](const Card& card) { return card.is(patterns); });
  }

  // WCSLIB would misread 1.5D-4. The cards of a general distortion repeat their keyword by design.
  void add(Card card) {
    if (!card.is(other_keys)) respell(card, fmt::format("{:.17E}", real_in(card)));
    const auto earlier = std::ranges::find(cards_, card.key, &Card::key);
    if (earlier == cards_.end() || card.is("dp# dq#")) return cards_.push_back(std::move(card));
    if (earlier->value != card.value) {
      notes_.push_back(fmt::format("{} is given twice; the last is used", card.key));
    }
    *earlier = std::move(card);
  }

  void check_complete() const {
    if (!has(scale_keys)) {
      fail(ErrorCode::bad_input, "its WCS has no scale: CDELT1, CD1_1 and PC1_1 are all missing");
    }
    if (has("amdx#")) return;
    for (const Card& axis : cards_) {
      if (!axis.is("ctype#") || axis.value.size() < 8 || axis.value[4] != '-') continue;
      if (axis.value.ends_with("-TAB")) {
        fail(ErrorCode::bad_input, "{} is '{}', and coordinates from a table are not supported",
             axis.key, excerpt(axis.value));
      }
      for (const std::string stem : {"CRVAL", "CRPIX"}) {
        const std::string key = stem + axis.key.substr(5);
        if (std::ranges::count(cards_, key, &Card::key) == 0) {
          notes_.push_back(key + " is missing, and is taken for 0");
        }
      }
    }
  }

  void leave_out_tables() {
    if (!has_tables_) return;
    if (!has("cpdis#")) drop("dp#");
    if (!has("cqdis#")) drop("dq#");
    notes_.emplace_back("its tables of distortion (CPDIS or D2IMDIS) are not applied");
  }

  // A header may hold one solution both as SIP and as PV terms. SCAMP once wrote the latter under
  // the name TAN, which has no parameter on its latitude.
  void choose_polynomial() {
    constexpr std::string_view sip_keys = "a_#_# b_#_# a_order b_order";
    const auto latitude = std::ranges::find_if(
        cards_, [](const Card& card) { return card.is("ctype#") && is_latitude(card.value); });
    if (latitude == cards_.end()) return;
    const std::string type = latitude->value, own_terms = "PV" + latitude->key.substr(5) + '_';
    const bool has_terms = std::ranges::any_of(cards_, [&](const Card& card) {
      return card.key.starts_with(own_terms) && card.is("pv#_#") && real_in(card) != 0;
    });
    const bool is_tangent = type.substr(4).starts_with("-TAN");
    if (type.ends_with("-TPV")) {
      drop(sip_keys);
    } else if (has(sip_keys)) {
      if (!type.ends_with("-SIP")) {
        notes_.emplace_back("its SIP terms are applied, though CTYPE does not end in -SIP");
      }
      if (is_tangent && has_terms) {
        drop("pv#_#");
        notes_.emplace_back("it has both SIP and PV terms; only SIP is applied");
      }
    } else if (is_tangent && has_terms) {
      for (Card& card : cards_) {
        if (card.is("ctype#") && contains(card.value, "-TAN")) {
          respell(card, fmt::format("'{}-TPV'", card.value.substr(0, 4)));
        }
      }
      notes_.emplace_back("its TAN projection has PV terms, and is read as TPV");
    }
  }

  std::vector<Card> cards_;
  std::vector<std::string>& notes_;
  bool has_tables_ = false;
};

}  // namespace

bool has_wcs(const ImageHeader& header) {
  for (std::size_t axis = 1; axis <= 9; ++axis) {
    const std::string type = header.own.text("CTYPE", axis);
    if (is_latitude(type) || type.starts_with("HPLT")) return true;
  }
  return !header.own.text("AMDX1").empty() && !header.own.text("PLTRAH").empty();
}

std::string wcs_cards(const ImageHeader& header, std::vector<std::string>& notes) {
  return WcsCards(header.own, notes).text();
}

}  // namespace starcat::image
