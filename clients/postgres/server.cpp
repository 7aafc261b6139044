#include "clients/postgres/server.hpp"

#include <exception>
#include <new>

#include "store/error.hpp"

namespace starcat::postgres::border {
namespace {

// The error itself waits on the server's stack of them, as it does in any PG_CATCH block.
struct ServerError {};

// An exception cannot be raised from its handler, which would never end.
struct Noted {
  int sqlstate = 0;  // 0 for a ServerError
  char message[4096] = {};
} noted;

int sqlstate_of(ErrorCode code) {
  switch (code) {
    case ErrorCode::bad_request:
    case ErrorCode::bad_input: return ERRCODE_INVALID_PARAMETER_VALUE;
    case ErrorCode::not_found: return ERRCODE_UNDEFINED_OBJECT;
    case ErrorCode::conflict: return ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE;
    case ErrorCode::damaged: return ERRCODE_DATA_CORRUPTED;
    case ErrorCode::replaced: return ERRCODE_T_R_SERIALIZATION_FAILURE;
    case ErrorCode::too_large: return ERRCODE_PROGRAM_LIMIT_EXCEEDED;
    // Not class 08, by which a pool would take its own connection for lost.
    case ErrorCode::timed_out:
    case ErrorCode::busy:
    case ErrorCode::cancelled: return ERRCODE_FDW_UNABLE_TO_ESTABLISH_CONNECTION;
    case ErrorCode::denied: return ERRCODE_INSUFFICIENT_PRIVILEGE;
    case ErrorCode::system: return ERRCODE_SYSTEM_ERROR;
    default: return ERRCODE_INTERNAL_ERROR;
  }
}

void note(int sqlstate, const char* message) {
  noted.sqlstate = sqlstate;
  strlcpy(noted.message, message, sizeof noted.message);
}

void attempt(void (*action)(const void*), const void* data, std::exception_ptr* thrown) noexcept {
  try {
    action(data);
  } catch (...) {
    *thrown = std::current_exception();
  }
}

bool raises(void (*action)(const void*), const void* data, std::exception_ptr* thrown) {
  volatile bool has_raised = false;
  PG_TRY();
  attempt(action, data, thrown);
  PG_CATCH();
  has_raised = true;
  PG_END_TRY();
  return has_raised;
}

}  // namespace

void call_postgres(void (*action)(const void*), const void* data) {
  std::exception_ptr thrown;
  if (raises(action, data, &thrown)) throw ServerError{};
  if (thrown) std::rethrow_exception(thrown);
}

void note_exception() noexcept {
  try {
    throw;
  } catch (const ServerError&) {
    note(0, "");
  } catch (const Error& error) {
    note(sqlstate_of(error.code()), error.what());
  } catch (const std::bad_alloc&) {
    note(ERRCODE_OUT_OF_MEMORY, "starcat is out of memory");
  } catch (const std::exception& error) {
    note(ERRCODE_INTERNAL_ERROR, error.what());
  } catch (...) {
    note(ERRCODE_INTERNAL_ERROR, "starcat met an exception of an unknown kind");
  }
}

void raise_noted() {
  if (noted.sqlstate == 0) PG_RE_THROW();
  // A message is UTF-8, but may quote anything, or have been cut in a character.
  const int length = static_cast<int>(strlen(noted.message));
  int valid = pg_encoding_verifymbstr(PG_UTF8, noted.message, length);
  if (GetDatabaseEncoding() != PG_UTF8) valid = 0;
  for (int i = valid; i < length; ++i) {
    if (IS_HIGHBIT_SET(noted.message[i])) noted.message[i] = '?';
  }
  ereport(ERROR, errcode(noted.sqlstate), errmsg_internal("%s", noted.message));
  pg_unreachable();
}

}  // namespace starcat::postgres::border
