/* The interface between starcatd and its plugins.
 *
 * A plugin is a shared object that exports one symbol, `starcat_plugin`. It runs inside the daemon,
 * with the daemon's rights. No exception or longjmp may cross this interface. Strings are UTF-8,
 * and whatever is passed by pointer is only lent for the call, unless it says otherwise.
 *
 * Within one ABI version, structs grow only at their end and lists only gain values. Zero in a new
 * field means what its absence did. */
#ifndef STARCAT_PLUGIN_H
#define STARCAT_PLUGIN_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define STARCAT_PLUGIN_ABI 1

enum { STARCAT_LOG_DEBUG, STARCAT_LOG_INFO, STARCAT_LOG_WARNING, STARCAT_LOG_ERROR };

enum {
  STARCAT_HEALTH_OK,
  STARCAT_HEALTH_WAITING, /* for something that is not there yet */
  STARCAT_HEALTH_FAILED
};

enum {
  STARCAT_MOUNT_UNKNOWN, /* in a fault, say */
  STARCAT_MOUNT_IDLE,    /* stopped or parked */
  STARCAT_MOUNT_SLEWING,
  STARCAT_MOUNT_TRACKING,
  STARCAT_MOUNT_DISCONNECTED /* the rest of the pointing is ignored */
};

enum {
  STARCAT_FRAME_ICRS,     /* also J2000 */
  STARCAT_FRAME_APPARENT, /* true equator and equinox of now: JNow */
  STARCAT_FRAME_B1950,
  STARCAT_FRAME_J2050
};

/* The side of the pier that the telescope is on. From the west side it points east. */
enum { STARCAT_PIER_UNKNOWN, STARCAT_PIER_EAST, STARCAT_PIER_WEST };

enum {
  STARCAT_KIND_UNKNOWN,
  STARCAT_KIND_FORK, /* equatorial, and never flips */
  STARCAT_KIND_GERMAN,
  STARCAT_KIND_ALTAZ
};

enum {
  STARCAT_POINTING_IS_TARGET = 1,       /* the position is where a slew will end */
  STARCAT_POINTING_HAS_ROTATOR = 2,     /* rotator_deg counts */
  STARCAT_POINTING_ROTATOR_TURNING = 4, /* and is about to change */
  STARCAT_POINTING_HAS_SITE = 8,        /* latitude_deg, longitude_deg and height_m count */
  /* pier_side is where the slew will end. Without this, a target's side is predicted. */
  STARCAT_POINTING_HAS_TARGET_SIDE = 16,
  STARCAT_POINTING_NO_POSITION = 32 /* the mount is there, but gives none, as when it is parked */
};

struct starcat_pointing {
  uint32_t size;      /* sizeof(struct starcat_pointing) */
  uint32_t flags;     /* STARCAT_POINTING_* */
  uint32_t state;     /* STARCAT_MOUNT_* */
  uint32_t frame;     /* STARCAT_FRAME_* */
  uint32_t pier_side; /* STARCAT_PIER_* */
  uint32_t reserved;
  double ra_deg, dec_deg;
  double rotator_deg; /* as the rotator reads; NaN while it cannot be read */
  uint32_t kind;      /* STARCAT_KIND_* */
  uint32_t reserved_2;
  double latitude_deg, longitude_deg, height_m; /* north, east, and above the sea */
};

/* What the daemon lends to one running plugin, from `start` until `stop` returns. The functions may
 * be called on any thread, and at once. */
struct starcat_host {
  uint32_t abi;
  uint32_t size; /* sizeof(struct starcat_host) in this daemon */
  void* context; /* the daemon's own */

  /* The value of a key in the plugin's entry in the config, or NULL. It lasts as the host does. */
  const char* (*setting)(const struct starcat_host* host, const char* key);

  void (*log)(const struct starcat_host* host, uint32_t level, const char* message);

  /* Answers a Request of starcat.fbs on the calling thread. Before it returns 0 it calls `receive`
   * once with the Reply, which is aligned to 8 and may hold an error. It returns -1 if there is no
   * reply: the plugin is being stopped, or memory ran out. */
  int (*request)(const struct starcat_host* host, const void* request, size_t size,
                 void (*receive)(void* user, const void* reply, size_t size), void* user);

  /* Tells the follower where the mount points, as often as you like: it publishes what is news.
   * Returns 0, or -1 for a pointing that makes no sense, and then logs why. */
  int (*report_pointing)(const struct starcat_host* host, const struct starcat_pointing* pointing);

  /* Sets what `starcat status` shows, and logs it if it has changed. `detail` may be NULL. */
  void (*report_health)(const struct starcat_host* host, uint32_t health, const char* detail);
};

enum {
  STARCAT_PLUGIN_FOLLOWS_MOUNT = 1 /* it reports pointings, and so takes the follower's keys too */
};

struct starcat_plugin {
  uint32_t abi;            /* STARCAT_PLUGIN_ABI */
  uint32_t size;           /* sizeof(struct starcat_plugin) */
  uint32_t flags;          /* STARCAT_PLUGIN_* */
  const char* const* keys; /* its keys in the config, ending in NULL; any other is refused */

  /* Starts one instance, of which there may be several, and returns 0 without waiting for anything.
   * To fail, report STARCAT_HEALTH_FAILED with the reason and return -1; `stop` is then not called.
   */
  int (*start)(const struct starcat_host* host, void** instance);

  /* Ends the instance and its threads. The daemon waits under a second for that, and then goes on
   * without it. May be NULL. */
  void (*stop)(void* instance);

  /* For `starcatd --check`: reads the settings as `start` would and fails in the same way, but
   * opens and starts nothing. It may call only `setting`, `log` and `report_health`. May be NULL.
   */
  int (*check)(const struct starcat_host* host);
};

__attribute__((visibility("default"))) extern const struct starcat_plugin starcat_plugin;

#ifdef __cplusplus
}
#endif

#endif
