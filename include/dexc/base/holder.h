/* holder.h - which process has a port or a file. Nothing here opens a port. Only root can see all
 * processes' open files, but anyone can see their locks. Calls wait as worker.h describes. */
#ifndef DEXC_BASE_HOLDER_H
#define DEXC_BASE_HOLDER_H

#include <stdbool.h>
#include <stdint.h>

struct holder {
    uint32_t pid;  /* 0 if it cannot be told */
    char name[32]; /* "minicom"; likewise "" */
    /* For messages: "minicom (process 812)", or "another program". */
    char phrase[160];
};

/* Each fills *out only if there is a holder. For ports, this process does not count. */

/* By flock, fcntl or a file such as /var/lock/LCK..ttyUSB0. */
bool holder_of_port_lock(const char *path, struct holder *out);
/* Has it locked, or merely open. */
bool holder_of_port(const char *path, struct holder *out);
/* Has it open, or mapped, for writing. */
bool holder_writing_file(const char *path, struct holder *out);

#endif
