/* layout.h - the bytes of a history file, for the code that writes one and the code that reads it.
 */
#ifndef DEXC_STORE_HISTORY_LAYOUT_H
#define DEXC_STORE_HISTORY_LAYOUT_H

#include <limits.h>
#include <stdint.h>

struct session;

#define HISTORY_MAGIC "DEXCHIST"

enum {
    HISTORY_VERSION = 1,
    VERSION_AT = 8,
    STATE_AT = 12,
    FILE_HEAD_SIZE = 16,

    NUMBER_AT = 1,
    LENGTH_AT = 5,
    CONTENT_AT = 9,
    CHECKSUM_SIZE = 4,

    HEAD_TIME_AT = 0,
    HEAD_SIZE_AT = 8,
    HEAD_TEXTS_AT = 12, /* see take_head */
};

/* Indexed by enum history_state. */
#define HISTORY_STATE_LETTERS "UDS"

void history_folder(const struct session *session, char out[PATH_MAX]);
void history_path(const struct session *session, uint32_t id, char out[PATH_MAX]);

#endif
