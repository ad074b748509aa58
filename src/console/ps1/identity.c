#include "identity.h"

#include <string.h>

#include "dexc/base/text.h"

enum { REGION_LENGTH = 2, CODE_LENGTH = 10, CODE_LETTERS = 4, TITLE_AT = 4, TITLE_SIZE = 64 };

static const char *region_of(const uint8_t *name)
{
    static const struct {
        const char *letters;
        const char *region;
    } regions[] = { { "BA", "US" }, { "BE", "EU" }, { "BI", "JP" } };
    for (size_t i = 0; i < ARRAY_LEN(regions); i++) {
        if (memcmp(name, regions[i].letters, REGION_LENGTH) == 0)
            return regions[i].region;
    }
    return "";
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
    text_copy(found.region, sizeof found.region, region_of(name_field));
    read_product_code(name_field, found.code, sizeof found.code);
    if (title_frame) {
        text_decode((struct bytes){ title_frame + TITLE_AT, TITLE_SIZE }, TEXT_CP932, found.title,
                    sizeof found.title);
        text_normalise(found.title, sizeof found.title);
    }
    *info = found;
}
