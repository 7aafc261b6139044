#include "daemon/service/service.hpp"

#include "daemon/service/answer_guide.hpp"
#include "daemon/service/answer_search.hpp"
#include "daemon/service/kept_rankings.hpp"
#include "daemon/service/open_catalogs.hpp"

namespace starcat {
namespace {

constexpr std::uint32_t max_column_names = 10'000;

template <typename Kind>
concept AboutCatalog = requires(Kind kind) { kind.view; };

template <AboutCatalog Kind>
protocol::Reply::Body answer_from(const Catalog& catalog, const Kind& request,
                                  const ServiceSettings& settings, KeptRankings& rankings) {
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
    return answer_guide(catalog, request, settings.observatory);
  } else {
    return answer_stars({catalog, settings.limits, rankings}, request);
  }
}

template <AboutCatalog Kind>
protocol::Reply::Body answer_or_disable(const OpenCatalogs::Entry& entry, const Kind& request,
                                        const ServiceSettings& settings, KeptRankings& rankings) {
  const Catalog& catalog = entry.catalog();
  try {
    protocol::Reply::Body body = answer_from(catalog, request, settings, rankings);
    catalog.confirm_intact();
    return body;
  } catch (const Error& error) {
    if (error.code() == ErrorCode::damaged) entry.disable(error.what());
    entry.catalog();
    throw;
  }
}

}  // namespace

Service::Service(ServiceSettings settings, const Service* previous)
    : settings_(std::move(settings)),
      catalogs_(std::make_unique<OpenCatalogs>(
          settings_, previous != nullptr ? previous->catalogs_.get() : nullptr)),
      rankings_(previous != nullptr ? previous->rankings_ : std::make_shared<KeptRankings>()) {}

Service::~Service() = default;

protocol::Reply Service::answer(const protocol::Request& request,
                                const Allowance& allowance) const {
  const auto answer_kind = [&]<typename Kind>(const Kind& kind) -> protocol::Reply::Body {
    if constexpr (AboutCatalog<Kind>) {
      return answer_or_disable(catalogs_->at(kind.view.catalog), kind, settings_, *rankings_);
    } else if constexpr (std::is_same_v<Kind, protocol::AskStatus>) {
      return status();
    } else {
      fail(ErrorCode::bad_request, "only a running daemon can answer that; connect to one");
    }
  };
  try {
    const Budget budget(allowance);
    allowance.deadline.check();
    return {std::visit(answer_kind, request.body), request.id};
  } catch (const Error& error) {
    return {protocol::Failure{error.code(), error.what()}, request.id};
  } catch (const std::bad_alloc&) {
    return {protocol::Failure{ErrorCode::system, "out of memory; ask for less at once"},
            request.id};
  } catch (const std::exception& error) {
    return {protocol::Failure{ErrorCode::internal, error.what()}, request.id};
  }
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
