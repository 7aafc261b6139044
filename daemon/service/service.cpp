#include "daemon/service/service.hpp"

#include "daemon/service/answer_guide.hpp"
#include "daemon/service/answer_search.hpp"
#include "daemon/service/kept_rankings.hpp"
#include "daemon/service/open_catalogs.hpp"

namespace starcat {
namespace {

constexpr std::uint32_t max_column_names = 10'000;

template <typename Kind>
concept AboutCatalog = requires(Kind kind) { kind.filter; };

template <AboutCatalog Kind>
Draft answer_from(const Catalog& catalog, const Kind& request, const ServiceSettings& settings,
                  KeptRankings& rankings) {
  const protocol::View& view = request.view;
  if (view.generation != 0 && view.generation != catalog.manifest().fingerprint) {
    fail(ErrorCode::replaced, "catalogue {} was replaced while it was being read; start again",
         view.catalog);
  }
  if (view.epoch) checked_epoch(*view.epoch);
  check_limit(request.filter.conditions.size(), settings.limits.conditions, "conditions",
              "conditions");
  if (request.columns.names.size() > max_column_names) {
    fail(ErrorCode::too_large, "a request names at most {} columns", max_column_names);
  }
  if constexpr (std::is_same_v<Kind, protocol::Guide>) {
    return {{answer_guide(catalog, request, settings.observatory)}};
  } else {
    auto [stars, pieces] = answer_stars({catalog, settings.limits, rankings}, request);
    return {{std::move(stars)}, std::move(pieces)};
  }
}

template <AboutCatalog Kind>
Draft answer_or_disable(const OpenCatalogs::Entry& entry, const Kind& request,
                        const ServiceSettings& settings, KeptRankings& rankings) {
  const Catalog& catalog = entry.catalog();
  try {
    Draft draft = answer_from(catalog, request, settings, rankings);
    catalog.confirm_intact();
    return draft;
  } catch (const Error& error) {
    if (error.code() == ErrorCode::damaged) entry.disable(error.what());
    entry.catalog();
    throw;
  }
}

template <typename Answer>
Draft or_failure(std::uint64_t id, Answer answer) {
  const auto failure = [id](ErrorCode code, const char* message) {
    return Draft{{protocol::Failure{code, message}, id}};
  };
  try {
    Draft draft = answer();
    draft.reply.id = id;
    return draft;
  } catch (const Error& error) {
    return failure(error.code(), error.what());
  } catch (const std::bad_alloc&) {
    return failure(ErrorCode::system, "out of memory; ask for less at once");
  } catch (const std::exception& error) {
    return failure(ErrorCode::internal, error.what());
  }
}

}  // namespace

Service::Service(ServiceSettings settings, const Service* previous)
    : settings_(std::move(settings)),
      catalogs_(std::make_unique<OpenCatalogs>(
          settings_, previous != nullptr ? previous->catalogs_.get() : nullptr)),
      rankings_(previous != nullptr ? previous->rankings_ : std::make_shared<KeptRankings>()) {}

Service::~Service() = default;

protocol::Reply Draft::assembled() && {
  if (!pieces.empty()) std::get<protocol::Stars>(reply.body).table = assemble(pieces);
  return std::move(reply);
}

protocol::Reply Service::answer(const protocol::Request& request,
                                const Allowance& allowance) const {
  const Budget budget(allowance);
  return or_failure(request.id, [&] { return Draft{draft(request).assembled()}; }).reply;
}

Draft Service::draft(const protocol::Request& request) const {
  const auto answer_kind = [&]<typename Kind>(const Kind& kind) -> Draft {
    if constexpr (AboutCatalog<Kind>) {
      return answer_or_disable(catalogs_->at(kind.view.catalog), kind, settings_, *rankings_);
    } else if constexpr (std::is_same_v<Kind, protocol::Resolve>) {
      return {{answer_resolve(*catalogs_, settings_.limits, kind)}};
    } else if constexpr (std::is_same_v<Kind, protocol::AskStatus>) {
      return {{status()}};
    } else {
      fail(ErrorCode::bad_request, "only a running daemon can answer that; connect to one");
    }
  };
  return or_failure(request.id, [&] { return std::visit(answer_kind, request.body); });
}

void Service::sweep() const { rankings_->sweep(); }

protocol::Status Service::status() const {
  const Observatory& observatory = settings_.observatory;
  protocol::Status status{.version = STARCAT_VERSION,
                          .catalogs = catalogs_->status(),
                          .instrument_details = observatory.instruments,
                          .site = observatory.site,
                          .air = observatory.air};
  for (const protocol::Instrument& instrument : observatory.instruments) {
    status.instruments.push_back(instrument.name);
  }
  return status;
}

}  // namespace starcat
