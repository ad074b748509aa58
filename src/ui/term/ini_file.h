/* ini_file.h - INI files as people save them: with any byte-order mark, line ends, indentation and
 * letter case. */
#ifndef DEXC_UI_TERM_INI_FILE_H
#define DEXC_UI_TERM_INI_FILE_H

#include "dexc/base/bytes.h"
#include "dexc/base/lines.h"

struct ini_entry {
    const char *section; /* this and `name` are in lower case, with '_' for '-' and ' ' */
    const char *name;
    const char *value;
    int line;
};

/* Fails with a message if the entry is a mistake. */
typedef enum dx_status ini_taker(void *context, const struct ini_entry *entry,
                                 struct dx_error *err);

/* Appends the file as UTF-8 with plain line ends. */
enum dx_status ini_load(const char *path, struct buffer *out, struct dx_error *err);
/* Passes on every entry. Each mistake adds "ORIGIN, line N: ..." to `mistakes`. */
void ini_read(const char *text, const char *origin, ini_taker *take, void *context,
              struct lines *mistakes);
/* Sets one value in the file, which need not exist, and keeps its other lines. */
enum dx_status ini_store(const char *path, const char *section, const char *name, const char *value,
                         struct dx_error *err);
enum dx_status ini_switch(const struct ini_entry *entry, bool *out, struct dx_error *err);

#endif
