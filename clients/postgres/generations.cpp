#include "clients/postgres/generations.hpp"

namespace starcat::postgres {
namespace {

constexpr int most_agreed_tables = 64;

// There is one for each process that may lead a statement.
struct Agreement {
  slock_t mutex;  // guards the rest
  TimestampTz statement;
  int count;
  Oid tables[most_agreed_tables];
  std::uint64_t generations[most_agreed_tables];
};

Agreement* agreements = nullptr;

dsm_segment* create_agreements() {
  dsm_segment* segment = dsm_create(ProcGlobal->allProcCount * sizeof(Agreement), 0);
  auto* made = static_cast<Agreement*>(dsm_segment_address(segment));
  for (uint32 i = 0; i < ProcGlobal->allProcCount; ++i) {
    made[i] = {};
    SpinLockInit(&made[i].mutex);
  }
  dsm_pin_segment(segment);
  return segment;
}

// A module that is not preloaded may take only a few bytes of the main shared memory. Those name a
// segment, which lasts until the server stops.
Agreement* attach_agreements() {
  LWLockAcquire(AddinShmemInitLock, LW_EXCLUSIVE);
  bool found = false;
  auto* handle = static_cast<dsm_handle*>(ShmemInitStruct("starcat", sizeof(dsm_handle), &found));
  if (!found) *handle = DSM_HANDLE_INVALID;
  dsm_segment* segment = *handle == DSM_HANDLE_INVALID ? create_agreements() : dsm_attach(*handle);
  if (segment == nullptr) elog(ERROR, "starcat's shared memory is gone");
  *handle = dsm_segment_handle(segment);
  dsm_pin_mapping(segment);
  LWLockRelease(AddinShmemInitLock);
  return static_cast<Agreement*>(dsm_segment_address(segment));
}

Agreement& leaders_agreement() {
  const PGPROC* leader = MyProc->lockGroupLeader != nullptr ? MyProc->lockGroupLeader : MyProc;
  return agreements[leader - ProcGlobal->allProcs];
}

// 0, which is no generation, if there is no room.
std::uint64_t find_or_add(Agreement& agreement, Oid table, std::uint64_t generation) {
  for (int i = 0; i < agreement.count; ++i) {
    if (agreement.tables[i] == table) return agreement.generations[i];
  }
  if (agreement.count == most_agreed_tables) return 0;
  agreement.tables[agreement.count] = table;
  return agreement.generations[agreement.count++] = generation;
}

}  // namespace

std::uint64_t agreed_generation(Oid table, std::uint64_t generation) {
  if (agreements == nullptr) agreements = attach_agreements();
  const TimestampTz statement = GetCurrentStatementStartTimestamp();  // a worker has its leader's
  Agreement& agreement = leaders_agreement();
  SpinLockAcquire(&agreement.mutex);
  if (agreement.statement != statement) agreement.count = 0;
  agreement.statement = statement;
  const std::uint64_t agreed = find_or_add(agreement, table, generation);
  SpinLockRelease(&agreement.mutex);
  if (agreed == 0 && IsInParallelMode()) {
    ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
            errmsg("a parallel statement reads at most %d catalogues", most_agreed_tables),
            errhint("Set max_parallel_workers_per_gather to 0."));
  }
  return agreed == 0 ? generation : agreed;
}

void forget_generations() {
  if (agreements == nullptr || IsParallelWorker()) return;
  Agreement& agreement = leaders_agreement();
  SpinLockAcquire(&agreement.mutex);
  agreement.count = 0;
  SpinLockRelease(&agreement.mutex);
}

}  // namespace starcat::postgres
