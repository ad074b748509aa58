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
typedef enum dx_status ini_callback(void *context, const struct ini_entry *entry,
                                    struct dx_error *err);

/* Passes on every entry. Each mistake adds "ORIGIN, line N: ..." to `mistakes`. */
void ini_read(const char *text, const char *origin, ini_callback *take, void *context,
              struct lines *mistakes);
/* Likewise for a file. That it cannot be read is a mistake too. */
void ini_read_file(const char *path, ini_callback *take, void *context, struct lines *mistakes);
/* Sets one value in the file, which need not exist, and keeps its other lines. */
enum dx_status ini_store(const char *path, const char *section, const char *name, const char *value,
                         struct dx_error *err);
enum dx_status ini_switch(const struct ini_entry *entry, bool *out, struct dx_error *err);

#endif
