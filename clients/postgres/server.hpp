// PostgreSQL's headers, and the border between its errors and ours.
//
// PostgreSQL raises an error by longjmp, which runs no destructor, and an exception that reached
// its frames would end the backend. So code here is of two kinds. What the server calls, and what
// calls the server, holds nothing that has a destructor. All else is under `run_cpp`, and goes back
// to the server only through `run_postgres`. Headers say which kind a function is.
#pragma once

#include <type_traits>

extern "C" {
#include <postgres.h>

#include <access/parallel.h>
#include <access/reloptions.h>
#include <access/stratnum.h>
#include <access/sysattr.h>
#include <access/table.h>
#include <access/xact.h>
#include <catalog/namespace.h>
#include <catalog/pg_class.h>
#include <catalog/pg_foreign_table.h>
#include <catalog/pg_type.h>
#include <commands/defrem.h>
#include <commands/explain.h>
#include <executor/executor.h>
#include <executor/spi.h>
#include <fmgr.h>
#include <foreign/fdwapi.h>
#include <foreign/foreign.h>
#include <funcapi.h>
#include <mb/pg_wchar.h>
#include <miscadmin.h>
#include <nodes/extensible.h>
#include <nodes/makefuncs.h>
#include <nodes/nodeFuncs.h>
#include <nodes/supportnodes.h>
#include <optimizer/clauses.h>
#include <optimizer/cost.h>
#include <optimizer/optimizer.h>
#include <optimizer/pathnode.h>
#include <optimizer/paths.h>
#include <optimizer/planmain.h>
#include <optimizer/restrictinfo.h>
#include <parser/parsetree.h>
#include <port/atomics.h>
#include <storage/dsm.h>
#include <storage/lwlock.h>
#include <storage/proc.h>
#include <storage/shmem.h>
#include <storage/spin.h>
#include <tcop/pquery.h>
#include <utils/acl.h>
#include <utils/array.h>
#include <utils/builtins.h>
#include <utils/datum.h>
#include <utils/lsyscache.h>
#include <utils/memutils.h>
#include <utils/rel.h>
#include <utils/selfuncs.h>
#include <utils/syscache.h>
#include <utils/tuplestore.h>
#include <utils/typcache.h>
}

// These would rename what the C++ library and fmt call.
#undef dgettext
#undef dngettext
#undef fprintf
#undef gettext
#undef ngettext
#undef printf
#undef snprintf
#undef sprintf
#undef strerror
#undef strerror_r
#undef vfprintf
#undef vprintf
#undef vsnprintf
#undef vsprintf

namespace starcat::postgres {

namespace border {
void call_postgres(void (*action)(const void*), const void* data);
void note_exception() noexcept;
[[noreturn]] void raise_noted();
}  // namespace border

// From the server's side: what `action` throws is raised as an error of SQL.
template <typename Action>
auto run_cpp(const Action& action) {
  try {
    return action();
  } catch (...) {
    border::note_exception();
  }
  border::raise_noted();
}

// From the C++ side: an error that `action` raises unwinds the stack up to `run_cpp`, and goes on
// from there. It is no std::exception, and nothing else may catch it.
template <typename Action>
auto run_postgres(const Action& action) {
  using Answer = decltype(action());
  if constexpr (std::is_void_v<Answer>) {
    border::call_postgres([](const void* data) { (*static_cast<const Action*>(data))(); }, &action);
  } else {
    static_assert(std::is_trivially_destructible_v<Answer>);
    Answer answer{};
    run_postgres([&] { answer = action(); });
    return answer;
  }
}

// C++ side. Ends the statement if it has been cancelled, or has run out of time.
inline void check_interrupts() {
  if (INTERRUPTS_PENDING_CONDITION()) run_postgres([] { CHECK_FOR_INTERRUPTS(); });
}

// Server side. Zeroed, in the current memory context.
template <typename Plain>
Plain* allocate(std::size_t count = 1) {
  static_assert(std::is_trivially_destructible_v<Plain>);
  return static_cast<Plain*>(palloc0(count * sizeof(Plain)));
}

// Server side. `action` is called as the context is emptied or deleted, and must not fail.
inline MemoryContextCallback& on_reset(MemoryContext context, void* data, void (*action)(void*)) {
  auto* callback = static_cast<MemoryContextCallback*>(
      MemoryContextAlloc(context, sizeof(MemoryContextCallback)));
  *callback = {.func = action, .arg = data};
  MemoryContextRegisterResetCallback(context, callback);
  return *callback;
}

// Server side. What `make` gives is destroyed with the context, however the statement ends.
template <typename Make>
auto* owned_by(MemoryContext context, const Make& make) {
  using Object = decltype(make());
  MemoryContextCallback& ending =
      on_reset(context, nullptr, [](void* data) { delete static_cast<Object*>(data); });
  Object* object = run_cpp([&] { return new Object(make()); });
  ending.arg = object;
  return object;
}

// For a loop over a List of pointers, which must not change meanwhile.
template <typename Item>
class Each {
 public:
  struct Iterator {
    Item* operator*() const { return static_cast<Item*>(list_nth(list, place)); }
    void operator++() { ++place; }
    bool operator!=(Iterator other) const { return place != other.place; }

    const List* list;
    int place;
  };

  explicit Each(const List* list) : list_(list) {}
  Iterator begin() const { return {list_, 0}; }
  Iterator end() const { return {list_, list_length(list_)}; }

 private:
  const List* list_;
};

// Any of the server's nodes, as it is passed to what takes them all.
inline Node* as_node(void* node) { return static_cast<Node*>(node); }

}  // namespace starcat::postgres
