/* console.h - the table of consoles, and the look-ups that walk it. */
#ifndef DEXC_CONSOLE_CONSOLE_H
#define DEXC_CONSOLE_CONSOLE_H

#include "dexc/card/format.h"
#include "dexc/card/fs.h"
#include "dexc/console/command.h"
#include "dexc/device/driver.h"

/* Each folder of src/console defines one, in its descriptor.c. */
struct console {
    const struct card_type *const *card_types;
    size_t card_type_count;
    const struct driver *const *drivers; /* those that serve it alone */
    size_t driver_count;
    const struct console_command *commands; /* of the command line */
    size_t command_count;
};

/* Each gives row `index`, or NULL past the last. */
const struct console *console_at(size_t index);
const struct card_type *card_type_at(size_t index);
const struct driver *driver_at(size_t index);
const struct card_format *card_format_at(size_t index);
const struct save_format *save_format_at(size_t index);

/* NULL if `key` is NULL or unknown. */
const struct card_type *card_type_find(const char *key);

/* By name, or else by extension, in any letter case. A NULL `type` stands for any. NULL if none. */
const struct card_format *card_format_find(const struct card_type *type, const char *word);
const struct save_format *save_format_find(const struct save_type *type, const char *word);
/* The first row that suits the save. */
const struct save_format *save_format_default(const struct save_info *info);

/* Finds out what is on the stream, sending nothing that could harm any reader. */
enum dx_status driver_identify(struct stream *stream, struct device **out, struct dx_error *err);
/* DX_ERR_FORMAT if no driver knows the file. */
enum dx_status driver_open_file(struct loop *loop, struct trace *trace, const char *path,
                                struct device **out, struct dx_error *err);
/* The driver that lists `format` among its `file_formats`, or NULL. */
const struct driver *driver_for_format(const char *format);

#endif
