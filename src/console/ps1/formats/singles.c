/* The files that hold one PlayStation save. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "console/ps1/layout.h"
#include "crypto.h"
#include "dexc/base/file.h"
#include "dexc/card/format_helpers.h"
#include "dexc/card/singles.h"

enum { ICON_FLAG_AT = 2, BLOCKS_AT = 3, LARGEST_SAVE = PS1_SLOTS * PS1_BLOCK_SIZE };
enum { REPLAY_TITLE_SIZE = 33, REPLAY_HEADER_SIZE = PS1_NAME_FIELD_SIZE + REPLAY_TITLE_SIZE };
enum {
    PSV_SALT_AT = 0x08,
    PSV_KIND_SIZE_AT = 0x38,
    PSV_KIND_AT = 0x3C,
    PSV_SIZE_AT = 0x40,
    PSV_PAYLOAD_OFFSET_AT = 0x44,
    PSV_SECTOR_SIZE_AT = 0x48,
    PSV_SECOND_SIZE_AT = 0x5C,
    PSV_MODE_AT = 0x60,
    PSV_NAME_AT = 0x64,
    PSV_HEADER_SIZE = 0x84,
};
enum { PSV_KIND_PS2 = 2, PSV_PLAIN_LETTERS = 12 };

static const struct bytes psv_signature = SIGNATURE("\0VSP");

static bool is_save_size(size_t size)
{
    return size > 0 && size <= LARGEST_SAVE && size % PS1_BLOCK_SIZE == 0;
}

static bool has_mark(struct bytes payload)
{
    static const struct bytes marks[] = { SIGNATURE("SC"), SIGNATURE("sc"), SIGNATURE("CS"),
                                          SIGNATURE("C\0") };
    for (size_t i = 0; payload.size >= PS1_FRAME_SIZE && i < ARRAY_LEN(marks); i++) {
        if (bytes_have(payload, 0, marks[i]))
            return true;
    }
    return false;
}

/* The size that a well-formed title frame gives, or 0. */
static size_t titled_size(struct bytes payload)
{
    enum { ONE_ICON = 0x11, THREE_ICONS = 0x13 };
    if (!has_mark(payload) || payload.data[ICON_FLAG_AT] < ONE_ICON ||
        payload.data[ICON_FLAG_AT] > THREE_ICONS || payload.data[BLOCKS_AT] > PS1_SLOTS)
        return 0;
    return (size_t)payload.data[BLOCKS_AT] * PS1_BLOCK_SIZE;
}

/* `declared` is the size in the header, which some programs get wrong. So a payload of whole blocks
 * is taken as complete unless the title frame also gives a larger size. */
static size_t payload_size(struct bytes payload, size_t declared)
{
    const size_t titled = titled_size(payload);
    if (is_save_size(payload.size))
        return declared > payload.size && declared == titled ? declared : payload.size;
    if (is_save_size(declared))
        return declared;
    const size_t whole = DX_MIN(payload.size / PS1_BLOCK_SIZE * PS1_BLOCK_SIZE, LARGEST_SAVE);
    return DX_MAX(titled, whole);
}

static enum dx_status take_save(const uint8_t *name, struct bytes payload, size_t declared,
                                struct save *out, struct lines *faults, struct dx_error *err)
{
    const size_t size = payload_size(payload, declared);
    if (payload.size == 0 || size == 0)
        return DX_FAIL(err, DX_ERR_DAMAGED, "this PlayStation save is cut short before its data");
    DX_TRY(single_take_payload(payload, size, out, faults, err));
    uint8_t field[PS1_NAME_FIELD_SIZE] = { 0 };
    memcpy(field, name, PS1_NAME_LENGTH);
    ps1_save_identify(field, out->payload.data, &out->info);
    return DX_OK;
}

static enum dx_status encode(const struct save *save, const uint8_t *header, size_t header_size,
                             struct buffer *out, struct dx_error *err)
{
    return single_encode(save, &ps1_save_type, PS1_SLOTS, (struct bytes){ header, header_size },
                         out, err);
}

static enum dx_status mcs_decode(struct bytes file, const char *file_name, struct save *out,
                                 struct lines *faults, struct dx_error *err)
{
    (void)file_name;
    if (file.size < PS1_FRAME_SIZE || file.size >= PS1_CARD_SIZE)
        return DX_ERR_FORMAT;
    const struct bytes payload = bytes_from(file, PS1_FRAME_SIZE);
    const uint32_t state = get_le32(file.data);
    const size_t declared = get_le32(file.data + PS1_SIZE_AT);
    if ((state != PS1_FIRST && state != PS1_DELETED_FIRST) ||
        !(is_save_size(payload.size) || is_save_size(declared)))
        return DX_ERR_FORMAT;
    if (!ps1_checksum_ok(file.data))
        lines_add(faults, "the file's header has a wrong checksum");
    return take_save(file.data + PS1_NAME_AT, payload, declared, out, faults, err);
}

static enum dx_status mcs_encode(const struct save *save, struct buffer *out, struct dx_error *err)
{
    uint8_t frame[PS1_FRAME_SIZE] = { PS1_FIRST };
    put_le32(frame + PS1_SIZE_AT, save->info.size);
    put_le16(frame + PS1_LINK_AT, PS1_NO_LINK);
    memcpy(frame + PS1_NAME_AT, save->info.native, PS1_NAME_LENGTH);
    ps1_set_checksum(frame);
    return encode(save, frame, sizeof frame, out, err);
}

const struct save_format mcs_format = {
    .name = "mcs",
    .title = "PSXGameEdit save",
    .extensions = "mcs ps1",
    .type = &ps1_save_type,
    .rank = RANK_MARKED,
    .decode = mcs_decode,
    .encode = mcs_encode,
};

static enum dx_status psv_decode(struct bytes file, const char *file_name, struct save *out,
                                 struct lines *faults, struct dx_error *err)
{
    (void)file_name;
    if (!bytes_have(file, 0, psv_signature))
        return DX_ERR_FORMAT;
    if (file.size < PSV_HEADER_SIZE)
        return DX_FAIL(err, DX_ERR_DAMAGED, "this PS3 save is cut short inside its header");
    if (get_le32(file.data + PSV_KIND_AT) == PSV_KIND_PS2)
        return DX_ERR_FORMAT;
    if (!signing_is_valid(file, PSV_SALT_AT))
        lines_add(faults, "the file's signature is wrong, so a PS3 would refuse it");
    return take_save(file.data + PSV_NAME_AT, bytes_from(file, PSV_HEADER_SIZE),
                     get_le32(file.data + PSV_SIZE_AT), out, faults, err);
}

static enum dx_status psv_encode(const struct save *save, struct buffer *out, struct dx_error *err)
{
    uint8_t header[PSV_HEADER_SIZE] = { 0 };
    memcpy(header, psv_signature.data, psv_signature.size);
    put_le32(header + PSV_KIND_SIZE_AT, 0x14);
    put_le32(header + PSV_KIND_AT, 1);
    put_le32(header + PSV_SIZE_AT, save->info.size);
    put_le32(header + PSV_PAYLOAD_OFFSET_AT, PSV_HEADER_SIZE);
    put_le32(header + PSV_SECTOR_SIZE_AT, 0x200);
    put_le32(header + PSV_SECOND_SIZE_AT, save->info.size);
    put_le32(header + PSV_MODE_AT, 0x9003);
    memcpy(header + PSV_NAME_AT, save->info.native, PS1_NAME_LENGTH);
    const size_t start = out->size;
    DX_TRY(encode(save, header, sizeof header, out, err));
    signing_sign(out->data + start, out->size - start, PSV_SALT_AT);
    return DX_OK;
}

/* A PS3 imports the file under no other name. */
static void psv_file_name(const struct save_info *info, char *out, size_t size)
{
    char stem[2 * PS1_NAME_FIELD_SIZE] = "";
    for (size_t i = 0; i < PS1_NAME_LENGTH && info->native[i] != '\0'; i++) {
        const size_t length = strlen(stem);
        text_format(stem + length, sizeof stem - length, i < PSV_PLAIN_LETTERS ? "%c" : "%02X",
                    info->native[i]);
    }
    single_file_name(stem, "PSV", out, size);
}

const struct save_format psv_format = {
    .name = "psv",
    .title = "PS3 save",
    .extensions = "psv",
    .type = &ps1_save_type,
    .rank = RANK_MARKED,
    .decode = psv_decode,
    .encode = psv_encode,
    .file_name = psv_file_name,
};

static bool is_printable(int c)
{
    return c >= ' ' && c <= '~';
}

static bool starts_with_name(const uint8_t *field)
{
    size_t length = 0;
    while (length < PS1_NAME_LENGTH && is_printable(field[length]))
        length++;
    return length > 0 && field[length] == '\0';
}

static enum dx_status replay_decode(struct bytes file, const char *file_name, struct save *out,
                                    struct lines *faults, struct dx_error *err)
{
    (void)file_name;
    const struct bytes payload = bytes_from(file, REPLAY_HEADER_SIZE);
    const bool titled = titled_size(payload) > 0;
    const bool fits =
        is_save_size(payload.size)
            ? titled || (starts_with_name(file.data) && (has_mark(payload) || file.data[0] == 'B'))
            : titled && file.size < PS1_CARD_SIZE && starts_with_name(file.data);
    return fits ? take_save(file.data, payload, 0, out, faults, err) : DX_ERR_FORMAT;
}

static enum dx_status replay_encode(const struct save *save, struct buffer *out,
                                    struct dx_error *err)
{
    uint8_t header[REPLAY_HEADER_SIZE] = { 0 };
    memcpy(header, save->info.native, PS1_NAME_LENGTH);
    size_t at = PS1_NAME_FIELD_SIZE;
    for (const char *title = save->info.title; *title != '\0' && at < sizeof header - 1; title++) {
        const uint8_t byte = (uint8_t)*title;
        const bool continues_character = (byte & 0xC0) == 0x80;
        if (!continues_character)
            header[at++] = is_printable(byte) ? byte : '?';
    }
    return encode(save, header, sizeof header, out, err);
}

const struct save_format action_replay_format = {
    .name = "psx",
    .title = "Action Replay save",
    .extensions = "psx mcb mcx pda",
    .type = &ps1_save_type,
    .rank = RANK_GUESSED,
    .decode = replay_decode,
    .encode = replay_encode,
};

/* The dot of an extension that someone has added to a save's name, or NULL. */
static const char *added_extension(const char *name)
{
    const char *dot = strrchr(name, '.');
    return dot && dot != name && islower((unsigned char)dot[1]) &&
                   text_has_word("bin dat mcs ps1 psx raw sav", dot + 1)
               ? dot
               : NULL;
}

/* Undoes raw_file_name. False if the name had to be cut. */
static bool name_from_file(const char *file_name, uint8_t name[PS1_NAME_LENGTH])
{
    const char *next = path_name(file_name);
    const char *end = added_extension(next) ? added_extension(next) : next + strlen(next);
    for (size_t i = 0; i < PS1_NAME_LENGTH && next < end; i++) {
        if (next[0] == '%' && strspn(next + 1, "0123456789ABCDEF") >= 2) {
            name[i] = (uint8_t)strtoul((const char[]){ next[1], next[2], '\0' }, NULL, 16);
            next += 3;
        } else {
            name[i] = (uint8_t)*next++;
        }
    }
    return next >= end;
}

static enum dx_status raw_decode(struct bytes file, const char *file_name, struct save *out,
                                 struct lines *faults, struct dx_error *err)
{
    /* Text can start with the same two letters, but has no NUL. */
    const bool marked = has_mark(file) && file.data[ICON_FLAG_AT] < ' ' &&
                        memchr(file.data, 0, PS1_FRAME_SIZE) &&
                        (file.data[1] != '\0' || file.data[ICON_FLAG_AT] != 0);
    if (is_save_size(file.size) ? !marked : titled_size(file) == 0 || file.size >= PS1_CARD_SIZE)
        return DX_ERR_FORMAT;
    uint8_t name[PS1_NAME_LENGTH] = { 0 };
    if (!name_from_file(file_name, name))
        lines_add(faults, "a raw save takes its name from the file's, which is too long for one: "
                          "its game will not find it until it is renamed");
    return take_save(name, file, 0, out, faults, err);
}

static enum dx_status raw_encode(const struct save *save, struct buffer *out, struct dx_error *err)
{
    return encode(save, NULL, 0, out, err);
}

/* Only the file's name records the save's name, so unsafe characters are written as %XX. */
static void raw_file_name(const struct save_info *info, char *out, size_t size)
{
    char name[PS1_NAME_FIELD_SIZE] = "";
    char escaped[3 * PS1_NAME_FIELD_SIZE] = "";
    memcpy(name, info->native, PS1_NAME_LENGTH);
    for (const char *at = name; *at != '\0'; at++) {
        const bool safe = is_printable(*at) && !strchr("%/\\:*?\"<>|", *at) &&
                          !(at == name && strchr(".- ", *at)) &&
                          !(at[1] == '\0' && strchr(". ", *at)) && at != added_extension(name);
        const size_t length = strlen(escaped);
        text_format(escaped + length, sizeof escaped - length, safe ? "%c" : "%%%02X",
                    (uint8_t)*at);
    }
    single_file_name(escaped, "", out, size);
}

const struct save_format raw_save_format = {
    .name = "rawsave",
    .title = "raw save",
    .extensions = "",
    .type = &ps1_save_type,
    .rank = RANK_GUESSED,
    .decode = raw_decode,
    .encode = raw_encode,
    .file_name = raw_file_name,
};
