#include "key_table.h"

#include <string.h>

#include "dexc/base/text.h"

enum { SHORTEST_SEQUENCE = 3 };

/* A shorter sequence would be Alt and a letter. */
static void add(struct key_table *table, const char *sequence, struct input input)
{
    if (!sequence || sequence[0] != '\033' || strlen(sequence) < SHORTEST_SEQUENCE ||
        strlen(sequence) >= sizeof table->rows[0].sequence || table->count == KEY_TABLE_ROWS)
        return;
    text_copy(table->rows[table->count].sequence, sizeof table->rows[0].sequence, sequence);
    table->rows[table->count++].input = input;
}

static bool sends(const char *sequence, const char *expected)
{
    return sequence && strcmp(sequence, expected) == 0;
}

/* Terminfo numbers the shifted function keys on from the plain ones, and does not say from where.
 * Terminals that send a VT220's F13 count ten plain ones, except for the Linux console. */
static uint32_t plain_function_keys(const char *(*capability)(const char *name))
{
    return sends(capability("kf13"), "\033[25~") && !sends(capability("kf1"), "\033[[A")
               ? FUNCTION_KEYS - 2
               : FUNCTION_KEYS;
}

void key_table_fill(struct key_table *table, const char *(*capability)(const char *name))
{
    static const struct {
        const char *name;
        uint32_t key;
    } others[] = {
        { "kcuu1", K_UP },     { "kcud1", K_DOWN },   { "kcub1", K_LEFT },  { "kcuf1", K_RIGHT },
        { "khome", K_HOME },   { "kend", K_END },     { "kpp", K_PAGE_UP }, { "knp", K_PAGE_DOWN },
        { "kich1", K_INSERT }, { "kdch1", K_DELETE },
    };
    const uint32_t plain = plain_function_keys(capability);
    table->count = 0;
    for (uint32_t number = 1; number <= plain + FUNCTION_KEYS; number++) {
        const uint32_t shifted = number > plain ? K_SHIFT | (K_F0 + number - plain) : K_NONE;
        char name[16];
        text_format(name, sizeof name, "kf%u", number);
        add(table, capability(name),
            number <= FUNCTION_KEYS ? (struct input){ .key = K_F0 + number, .or_else = shifted }
                                    : (struct input){ .key = shifted });
    }
    for (size_t i = 0; i < ARRAY_LEN(others); i++)
        add(table, capability(others[i].name), (struct input){ .key = others[i].key });
}

size_t key_table_find(const struct key_table *table, struct bytes bytes, struct input *out)
{
    for (size_t i = 0; i < table->count; i++) {
        const size_t length = strlen(table->rows[i].sequence);
        if (length <= bytes.size && memcmp(bytes.data, table->rows[i].sequence, length) == 0) {
            *out = table->rows[i].input;
            return length;
        }
    }
    return 0;
}
