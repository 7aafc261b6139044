/* A plugin with the fault that its `fault` key names, or with the ABI that it is compiled with. */
#include <starcat/plugin.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#ifndef ABI
#define ABI STARCAT_PLUGIN_ABI
#endif

static const char* const keys[] = {"fault", NULL};

static int has_fault(const struct starcat_host* host, const char* fault) {
  const char* given = host->setting(host, "fault");
  return given != NULL && strcmp(given, fault) == 0;
}

static void save_reply(void* file, const void* reply, size_t size) { fwrite(reply, 1, size, file); }

static int start(const struct starcat_host* host, void** instance) {
  *instance = (void*)host;
  if (has_fault(host, "babbles")) {
    FILE* file = fopen("reply", "wb");
    if (file == NULL) return -1;
    const int status = host->request(host, "no request", 10, save_reply, file);
    return fclose(file) == 0 ? status : -1;
  }
  return has_fault(host, "refuses") ? -1 : 0;
}

static void stop(void* host) {
  while (has_fault(host, "hangs")) sleep(1);
}

const struct starcat_plugin starcat_plugin = {
    ABI, sizeof(struct starcat_plugin), 0, keys, start, stop, NULL};
