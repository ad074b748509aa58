/* whole_card.h - what can be done with a store that has a `whole_image`, and with the device behind
 * it. All of it may wait, as in access.h. */
#ifndef DEXC_STORE_WHOLE_CARD_H
#define DEXC_STORE_WHOLE_CARD_H

#include "dexc/card/format.h"
#include "dexc/store/access.h"

struct card;

/* store_use for a job that needs a whole card. *out is set even if there is no card in. */
enum dx_status store_use_card(struct store *store, struct operation *op, enum store_use use,
                              struct card **out, struct dx_error *err);

/* Too large to keep whole in memory. */
bool card_is_large(const struct card *card);
/* The format of the file that it is the first or only card of; otherwise NULL. */
const struct card_format *card_own_format(const struct card *card);
/* Does its own driver write this format? */
bool card_can_export(const struct card *card, const char *format);

/* Passes on what its device or file has to say, such as that an emulator overrides it. */
void card_warn_of_oddities(const struct card *card, struct operation *op);

enum image_reading {
    READ_EVERYTHING,
    READ_SAVES_ONLY,
    READ_TO_RESCUE,  /* all that can be read of a failing card, with zeros for the rest */
    READ_TO_CONVERT, /* everything, mended where a console would reject it */
};

/* Opens a card's file afresh, and fails unless that reads the same. Nothing to do for a device. */
enum dx_status card_read_file_again(struct card *card, struct operation *op, struct dx_error *err);
/* After one of the next three, or after reading saves: did two reads agree on all that counts? */
bool card_was_read_twice(const struct card *card);

/* The next three ask before they replace a file. */

/* No `format` is the bare card. */
enum dx_status card_write_image(struct card *card, struct operation *op, enum image_reading reading,
                                const struct card_format *format, const char *path,
                                struct dx_error *err);
/* Streams a large card to a file, and any spare bytes to `spare_path` unless that is NULL. */
enum dx_status card_dump(struct card *card, struct operation *op, const char *path,
                         const char *spare_path, struct dx_error *err);
enum dx_status card_export(struct card *card, struct operation *op, const char *format,
                           const char *path, struct dx_error *err);

/* After a backup: warns of what the card itself lacked, or a backup of `saves_only` had to leave
 * out, and sets op->found_fault if any save is affected. */
void card_report_gaps(struct card *card, struct operation *op, bool saves_only);

/* What is restored: an open card, or else the bytes of a file that are taken as they are. */
struct restore_source {
    struct store *store;
    struct card *card;
    struct buffer bare;
};

void restore_source_release(struct restore_source *source);
/* For a store that does not open: could it be the backup of a ruined card? */
bool restore_source_may_be_bare(const struct restore_source *source);
/* Fills in `bare`, with a warning, if that is how the source is to go on this card. With `always`,
 * it fails where it cannot. */
enum dx_status restore_source_try_bare(struct restore_source *source, const struct card *card,
                                       struct operation *op, bool always, struct dx_error *err);

/* These two ask first. `repair` mends what a console would reject. *written counts frames. */
enum dx_status card_restore(struct card *card, struct operation *op,
                            const struct restore_source *source, bool repair, uint32_t *written,
                            struct dx_error *err);
enum dx_status card_format(struct card *card, struct operation *op, struct dx_error *err);
/* Makes an empty card at the path of a store that is a `readable_file`. */
enum dx_status card_create_file(struct store *store, struct operation *op, const char *word,
                                const struct card_type **made, struct dx_error *err);

/* One sentence for each fault, or for each thing mended. Both replace *out. */
enum dx_status card_check(struct card *card, struct operation *op, struct lines *out,
                          struct dx_error *err);
enum dx_status card_repair(struct card *card, struct operation *op, struct lines *out,
                           struct dx_error *err);
enum dx_status card_undelete(struct card *card, struct operation *op, struct listing *saves,
                             struct dx_error *err);

/* The card must be used afresh afterwards. */
enum dx_status card_turn_page(struct card *card, struct operation *op, const struct page_turn *turn,
                              struct dx_error *err);
enum dx_status card_run_command(struct card *card, struct operation *op,
                                const struct device_command *command,
                                const struct command_call *call, struct dx_error *err);

#endif
