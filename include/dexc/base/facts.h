/* facts.h - lists of typed values that describe a save, a card or a device. */
#ifndef DEXC_BASE_FACTS_H
#define DEXC_BASE_FACTS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "dexc/base/status.h"

enum fact_kind { FACT_TEXT, FACT_NUMBER, FACT_FLAG };

struct fact {
    const char *key;   /* "serial_number": how code finds it, and its name in JSON */
    const char *label; /* "Serial number"; NULL for a fact that is never shown */
    enum fact_kind kind;
    char *text; /* the value, or the words after a number, such as " of 15"; never NULL */
    uint64_t number;
    bool flag;
    char *detail;       /* follows the value where there is room; may be NULL */
    uint32_t main_rank; /* its place, from 1, among the few that a pane shows; otherwise 0 */
};

/* Starts as { 0 }. Adding to NULL does nothing; `failed` tells that memory ran out. Keys and labels
 * are not copied, so they must be static. All other text is copied and made printable. */
struct facts {
    struct fact *items;
    size_t count;
    size_t capacity;
    bool failed;
};

void facts_add_text(struct facts *facts, const char *key, const char *label, const char *format,
                    ...) DX_PRINTF(4, 5);
/* `words_format` gives what follows the number, or is NULL. */
void facts_add_number(struct facts *facts, const char *key, const char *label, uint64_t number,
                      const char *words_format, ...) DX_PRINTF(5, 6);
void facts_add_flag(struct facts *facts, const char *key, const char *label, bool flag);
/* Skips keys that are there already. */
void facts_add_all(struct facts *facts, const struct facts *more);
/* Adds the main facts of `more`, by rank and without their details. */
void facts_add_main(struct facts *facts, const struct facts *more);

/* Both do nothing if there is no such key. */
void facts_set_detail(struct facts *facts, const char *key, const char *format, ...)
    DX_PRINTF(3, 4);
void facts_mark_main(struct facts *facts, const char *key, uint32_t rank);

/* NULL if there is none. It holds until the next fact is added. */
const struct fact *facts_find(const struct facts *facts, const char *key);
/* Counts only those that have a label. NULL past the last. */
const struct fact *facts_shown_at(const struct facts *facts, size_t index);
void facts_release(struct facts *facts);

struct fact_wording {
    char text[4 * DX_MESSAGE_SIZE];
};

/* The value and its detail, as front ends show them. A flag is "yes" or "no". */
struct fact_wording fact_wording(const struct fact *fact);

#endif
