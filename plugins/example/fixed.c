/* A mount that tracks one position for ever: {name: fixed, ra: 83.82, dec: -5.39, catalog: ...} */
#include <starcat/plugin.h>
#include <stdlib.h>

static const char* const keys[] = {"ra", "dec", NULL};

static int read_degrees(const struct starcat_host* host, const char* key, double* degrees) {
  const char* text = host->setting(host, key);
  char* end = NULL;
  if (text == NULL) return 0;
  *degrees = strtod(text, &end);
  return end != text && *end == '\0';
}

static int refuse(const struct starcat_host* host, const char* reason) {
  host->report_health(host, STARCAT_HEALTH_FAILED, reason);
  return -1;
}

/* A real plugin starts a thread here, and reports from it whenever its mount has news. */
static int start(const struct starcat_host* host, void** instance) {
  struct starcat_pointing pointing = {
      .size = sizeof pointing,
      .state = STARCAT_MOUNT_TRACKING,
      .frame = STARCAT_FRAME_ICRS,
  };
  if (!read_degrees(host, "ra", &pointing.ra_deg) ||
      !read_degrees(host, "dec", &pointing.dec_deg)) {
    return refuse(host, "give ra and dec in degrees");
  }
  if (host->report_pointing(host, &pointing) != 0) return refuse(host, "that is not on the sky");

  host->report_health(host, STARCAT_HEALTH_OK, "standing still");
  *instance = (void*)host; /* whatever `stop` will need */
  return 0;
}

static void stop(void* instance) {
  const struct starcat_host* host = instance;
  host->log(host, STARCAT_LOG_INFO, "stopping");
}

const struct starcat_plugin starcat_plugin = {
    .abi = STARCAT_PLUGIN_ABI,
    .size = sizeof(struct starcat_plugin),
    .flags = STARCAT_PLUGIN_FOLLOWS_MOUNT,
    .keys = keys,
    .start = start,
    .stop = stop,
};
