/* Preloaded into a program, this stops it before each call that STEP_CALLS names, until the test at
   the other end of the socket STEP_SOCKET lets it go on. See stepping.py. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

static void step(const char* call, int descriptor) {
  static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;
  const char* calls = getenv("STEP_CALLS");
  const char* number = getenv("STEP_SOCKET");
  if (calls == NULL || number == NULL || strstr(calls, call) == NULL) return;
  const int test = (int)strtol(number, NULL, 10);
  char go = 0;
  pthread_mutex_lock(&turn);
  if (dprintf(test, "%s %d\n", call, descriptor) > 0) recv(test, &go, 1, 0);
  pthread_mutex_unlock(&turn);
}

#define STEPPED(call, descriptor, ...) \
  step(#call, descriptor);             \
  return ((__typeof__(&(call)))dlsym(RTLD_NEXT, #call))(__VA_ARGS__)

int fsync(int fd) { STEPPED(fsync, fd, fd); }
int mkdir(const char* path, mode_t mode) { STEPPED(mkdir, -1, path, mode); }
int remove(const char* filename) { STEPPED(remove, -1, filename); }
int rename(const char* old, const char* new) { STEPPED(rename, -1, old, new); }
int unlink(const char* name) { STEPPED(unlink, -1, name); }

int linkat(int fromfd, const char* from, int tofd, const char* to, int flags) {
  STEPPED(linkat, -1, fromfd, from, tofd, to, flags);
}

ssize_t pread64(int fd, void* buf, size_t nbytes, off64_t offset) {
  STEPPED(pread64, fd, fd, buf, nbytes, offset);
}
