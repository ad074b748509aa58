#include "layout.h"

#include <string.h>

#include "dexc/base/text.h"
#include "dexc/card/fs_helpers.h"

enum { CHECKSUM_AT = PS1_FRAME_SIZE - 1 };
enum { REGION_LENGTH = 2, CODE_LENGTH = 10, CODE_LETTERS = 4, TITLE_AT = 4, TITLE_SIZE = 64 };

static const struct {
    const char *prefix;
    const char *key;
} regions[] = { { "BA", "US" }, { "BE", "EU" }, { "BI", "JP" } };

bool ps1_state_is_known(uint32_t state)
{
    return (state >= PS1_FIRST && state <= PS1_LAST) ||
           (state >= PS1_FREE && state <= PS1_DELETED_LAST);
}

void ps1_set_checksum(uint8_t *frame)
{
    frame[CHECKSUM_AT] = bytes_xor(frame, CHECKSUM_AT);
}

bool ps1_checksum_ok(const uint8_t *frame)
{
    return bytes_xor(frame, PS1_FRAME_SIZE) == 0;
}

void ps1_frame_blank(uint32_t number, uint8_t *frame)
{
    memset(frame, 0, PS1_FRAME_SIZE);
    if (number == 0 || number == PS1_SCRATCH_FRAME) {
        frame[0] = 'M';
        frame[1] = 'C';
    } else if (number < PS1_FIRST_SPARE) {
        put_le32(frame, number < PS1_BROKEN_LIST ? PS1_FREE : UINT32_MAX);
        put_le16(frame + PS1_LINK_AT, PS1_NO_LINK);
    }
    ps1_set_checksum(frame);
}

bool ps1_looks_like_directory(struct bytes card)
{
    size_t known = 0;
    for (size_t slot = 1; slot <= PS1_SLOTS && (slot + 1) * PS1_FRAME_SIZE <= card.size; slot++)
        known += ps1_state_is_known(get_le32(card.data + slot * PS1_FRAME_SIZE));
    return known > PS1_SLOTS / 2;
}

/* Text can start with MC too, but is not followed by zeros. */
bool ps1_starts_with_header(struct bytes card)
{
    enum { ZEROS = 14 };
    return card.size >= PS1_FRAME_SIZE && card.data[0] == 'M' && card.data[1] == 'C' &&
           (bytes_all(card.data + 2, ZEROS, 0) || ps1_looks_like_directory(card));
}

const char *ps1_region_prefix(const char *text)
{
    const char *key = region_parse(text);
    for (size_t i = 0; i < ARRAY_LEN(regions); i++) {
        if (key ? strcmp(key, regions[i].key) == 0 : text_has_word(regions[i].prefix, text))
            return regions[i].prefix;
    }
    return NULL;
}

/* Names need not follow the convention, so only four capitals, any mark and a digit count. */
static void read_product_code(const uint8_t *name, char *out, size_t size)
{
    char code[CODE_LENGTH + 1] = "";
    memcpy(code, name + REGION_LENGTH, CODE_LENGTH);
    const char digit = code[CODE_LETTERS + 1];
    if (name[0] != 'B' || name[1] == '\0' || strlen(code) < CODE_LENGTH ||
        strspn(code, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") < CODE_LETTERS || digit < '0' || digit > '9')
        return;
    /* PocketStation saves have a P here. */
    code[CODE_LETTERS] = '-';
    text_printable(code, out, size);
}

void ps1_save_identify(const uint8_t name_field[PS1_NAME_FIELD_SIZE], const uint8_t *title_frame,
                       struct save_info *info)
{
    struct save_info found = { .type = &ps1_save_type, .size = info->size };
    memcpy(found.native, name_field, PS1_NAME_FIELD_SIZE);
    text_decode((struct bytes){ name_field, PS1_NAME_LENGTH }, TEXT_CP932, found.name,
                sizeof found.name);
    for (size_t i = 0; i < ARRAY_LEN(regions); i++) {
        if (memcmp(name_field, regions[i].prefix, REGION_LENGTH) == 0)
            text_copy(found.region, sizeof found.region, regions[i].key);
    }
    read_product_code(name_field, found.code, sizeof found.code);
    if (title_frame) {
        text_decode((struct bytes){ title_frame + TITLE_AT, TITLE_SIZE }, TEXT_CP932, found.title,
                    sizeof found.title);
        text_normalise(found.title, sizeof found.title);
    }
    *info = found;
}

bool ps1_same_name(const uint8_t *a, const uint8_t *b)
{
    return strncmp((const char *)a, (const char *)b, PS1_NAME_LENGTH) == 0;
}

bool ps1_same_save(const struct save_info *a, const struct save_info *b)
{
    return ps1_same_name(a->native, b->native);
}
