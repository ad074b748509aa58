#include "names.h"

#include <string.h>
#include <time.h>
#include <utf8proc.h>

#include "dexc/base/text.h"

enum { FIRST_YEAR = 1996, LAST_YEAR = FIRST_YEAR + 127, TM_YEAR_ZERO = 1900 };
enum { MOST_POINTS = 2 * SAVE_NAME_SIZE };

static bool names_folder(const uint8_t *slot)
{
    return get_be16(slot + SLOT_ATTRIBUTES) & MFS_FOLDER;
}

struct mfs_text mfs_name(const uint8_t *slot)
{
    struct mfs_text name;
    char *out = name.text;
    text_decode((struct bytes){ slot + SLOT_NAME, MFS_NAME_SIZE }, TEXT_CP932, out, MFS_TEXT_SIZE);
    size_t length = strlen(out);
    if (length == 0)
        out[length++] = '_';
    out[length] = '\0';
    if (!names_folder(slot) && slot[SLOT_EXTENSION] != 0) {
        out[length++] = '.';
        text_decode((struct bytes){ slot + SLOT_EXTENSION, MFS_EXTENSION_SIZE }, TEXT_CP932,
                    out + length, MFS_TEXT_SIZE - length);
    }
    /* Whatever the disk holds, this has to stay one harmless part of a path. */
    const bool only_dots = out[strspn(out, ".")] == '\0';
    for (char *at = out; *at != '\0'; at++) {
        if (*at == '/' || only_dots)
            *at = '_';
    }
    return name;
}

/* Names from macOS arrive with their voicing marks split off, so they are composed first. */
static bool encode(const char *text, uint8_t out[SAVE_NAME_SIZE], size_t *length)
{
    const utf8proc_option_t nfc = UTF8PROC_NULLTERM | UTF8PROC_STABLE | UTF8PROC_COMPOSE;
    int32_t points[MOST_POINTS + 1];
    const utf8proc_ssize_t count =
        utf8proc_decompose((const uint8_t *)text, 0, points, MOST_POINTS, nfc);
    if (count >= 0 && count <= MOST_POINTS && utf8proc_reencode(points, count, nfc) >= 0)
        text = (const char *)points;
    return text_encode(text, TEXT_CP932, out, SAVE_NAME_SIZE, length);
}

void mfs_spell(const char *text, char out[SAVE_NAME_SIZE])
{
    uint8_t raw[SAVE_NAME_SIZE];
    size_t length = 0;
    if (encode(text, raw, &length))
        text_decode((struct bytes){ raw, length }, TEXT_CP932, out, SAVE_NAME_SIZE);
    else
        text_copy(out, SAVE_NAME_SIZE, text);
}

/* NULL if a console accepts every character. */
static const char *find_problem(const uint8_t *raw, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        const uint8_t byte = raw[i];
        if (byte >= 0x81 && byte <= 0x98)
            i++;
        else if (byte == '.')
            return "only a file's name may have a dot, and only one, before its extension";
        else if (byte == '/' || byte == ':' || byte < ' ' || byte == 0x7F)
            return "a name cannot have a colon, a slash or a control code";
        else if (byte > 0x7F && (byte < 0xA1 || byte > 0xDF))
            return "it has a rare kanji that the 64DD lacks";
    }
    return NULL;
}

static const char *store_field(uint8_t *field, size_t size, const char *text)
{
    uint8_t raw[SAVE_NAME_SIZE];
    size_t length = 0;
    if (!encode(text, raw, &length))
        return "it has a character that Shift-JIS lacks";
    const char *problem = find_problem(raw, length);
    if (problem)
        return problem;
    if (length > size) {
        return size == MFS_NAME_SIZE ? "a name has at most 20 letters, or 10 Japanese ones"
                                     : "an extension has at most 5 letters";
    }
    memcpy(field, raw, length);
    return NULL;
}

enum dx_status mfs_set_name(uint8_t *slot, const char *text, struct dx_error *err)
{
    char name[SAVE_NAME_SIZE];
    uint8_t fields[MFS_FULL_NAME_SIZE] = { 0 };
    if (slot[SLOT_NAME] != 0 && strcmp(mfs_name(slot).text, text) == 0)
        return DX_OK;

    text_copy(name, sizeof name, text);
    char *dot = names_folder(slot) ? NULL : strrchr(name, '.');
    const char *problem = NULL;
    if (dot && dot[1] != '\0') {
        *dot = '\0';
        problem = store_field(fields + MFS_NAME_SIZE, MFS_EXTENSION_SIZE, dot + 1);
    }
    if (!problem)
        problem = name[0] == '\0' ? "the name is empty" : store_field(fields, MFS_NAME_SIZE, name);
    if (problem)
        return DX_FAIL_ADVISING(err, DX_ERR_UNSUPPORTED,
                                names_folder(slot) ? "give it another name, such as SAVES"
                                                   : "give it another name, such as SAVE.DAT",
                                "\"%s\" cannot be a name on a 64DD disk: %s", text, problem);
    memcpy(slot + SLOT_NAME, fields, sizeof fields);
    return DX_OK;
}

struct mfs_text mfs_path(const struct mfs_volume *volume, uint32_t slot)
{
    uint16_t ancestors[MFS_MOST_SLOTS];
    size_t depth = 0;
    for (; slot != MFS_ROOT; slot = volume->nodes[slot].folder)
        ancestors[depth++] = (uint16_t)slot;
    struct mfs_text path = { "/" };
    for (size_t used = 0; depth > 0 && used + 1 < sizeof path.text; used = strlen(path.text))
        text_format(path.text + used, sizeof path.text - used, "/%s",
                    mfs_name(mfs_slot(volume, ancestors[--depth])).text);
    return path;
}

uint32_t mfs_find(const struct mfs_volume *volume, uint32_t folder, const char *name)
{
    char spelt[SAVE_NAME_SIZE];
    mfs_spell(name, spelt);
    for (uint32_t slot = 0; slot < volume->slots; slot++) {
        if (!mfs_is_listed(volume, slot) || volume->nodes[slot].folder != folder)
            continue;
        const struct mfs_text own = mfs_name(mfs_slot(volume, slot));
        if (strcmp(own.text, spelt) == 0 || strcmp(own.text, name) == 0)
            return slot;
    }
    return MFS_NONE;
}

uint32_t mfs_date_now(void)
{
    const time_t now = time(NULL);
    struct tm at = { 0 };
    localtime_r(&now, &at);
    const int year = DX_MIN(DX_MAX(at.tm_year + TM_YEAR_ZERO, FIRST_YEAR), LAST_YEAR);
    return (uint32_t)(year - FIRST_YEAR) << 25 |
           (uint32_t)((at.tm_mon + 1) << 21 | at.tm_mday << 16 | at.tm_hour << 11 | at.tm_min << 5 |
                      at.tm_sec / 2);
}

static struct tm split_date(uint32_t date)
{
    return (struct tm){ .tm_year = (int)(date >> 25) + FIRST_YEAR - TM_YEAR_ZERO,
                        .tm_mon = (int)(date >> 21 & 0x0F) - 1,
                        .tm_mday = (int)(date >> 16 & 0x1F),
                        .tm_hour = (int)(date >> 11 & 0x1F),
                        .tm_min = (int)(date >> 5 & 0x3F),
                        .tm_sec = (int)(date & 0x1F) * 2 };
}

static long zone_offset(time_t time)
{
    struct tm local = { 0 };
    localtime_r(&time, &local);
    return local.tm_gmtoff;
}

/* Not mktime, which looks at the time zone's file again on every call. */
int64_t mfs_date_to_time(uint32_t date)
{
    struct tm at = split_date(date);
    const int month = at.tm_mon;
    const time_t wall = timegm(&at);
    return at.tm_mon == month ? wall - zone_offset(wall - zone_offset(wall)) : 0;
}

struct mfs_text mfs_date_text(uint32_t date)
{
    const struct tm at = split_date(date);
    struct mfs_text out = { "none" };
    if (date != 0)
        text_format(out.text, sizeof out.text, "%d-%02d-%02d %02d:%02d:%02d",
                    at.tm_year + TM_YEAR_ZERO, at.tm_mon + 1, at.tm_mday, at.tm_hour, at.tm_min,
                    at.tm_sec);
    return out;
}
