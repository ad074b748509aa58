/* The files that hold one note of a Controller Pak. */
#include <string.h>

#include "console/n64/layout.h"
#include "dexc/card/format_helpers.h"
#include "dexc/card/singles.h"

enum { HEAD_SIZE = 16, COMMENT_ROWS_AT = 0x0F, COMMENT_ROW_SIZE = 16, OLD_COMMENT_SIZE = 256 };
enum { CURRENT_VERSION = 1, PAGE_MARK = 0xCAFE, MOST_PAGES = 125 * PAK_MAX_BANKS - 2 };
enum { SMALL_EEPROM = 512, LARGE_EEPROM = 2048 };

static const struct bytes note_signature = SIGNATURE("MPKNote");

/* `note` is the entry, then the pages. */
static enum dx_status take_note(struct bytes note, struct save *out, struct lines *faults,
                                struct dx_error *err)
{
    const struct bytes payload = bytes_from(note, PAK_ENTRY_SIZE);
    const size_t pages = (payload.size + PAK_PAGE_SIZE - 1) / PAK_PAGE_SIZE;
    if (pages == 0)
        return DX_FAIL(err, DX_ERR_DAMAGED, "this note is cut short before its data");
    if (pages > MOST_PAGES)
        return DX_FAIL(err, DX_ERR_DAMAGED, "this note has %zu pages, more than any pak", pages);
    /* Nothing records the size, so part of a page is either junk or all that is left of one. */
    const size_t odd = payload.size % PAK_PAGE_SIZE;
    if (odd != 0)
        lines_add(faults, "the file ends %zu bytes into a page: it is cut short, or has grown",
                  odd);
    DX_TRY(single_take_payload(payload, pages * PAK_PAGE_SIZE, out, NULL, err));
    pak_note_identify(note.data, &out->info);
    return DX_OK;
}

static enum dx_status bare_decode(struct bytes file, const char *file_name, struct save *out,
                                  struct lines *faults, struct dx_error *err)
{
    (void)file_name;
    if (file.size % PAK_PAGE_SIZE != PAK_ENTRY_SIZE ||
        get_be16(file.data + PAK_START_AT) != PAGE_MARK)
        return DX_ERR_FORMAT;
    return take_note(file, out, faults, err);
}

static enum dx_status bare_encode(const struct save *save, struct buffer *out, struct dx_error *err)
{
    uint8_t entry[PAK_ENTRY_SIZE];
    memcpy(entry, save->info.native, sizeof entry);
    put_be16(entry + PAK_START_AT, PAGE_MARK);
    return single_encode(save, &n64_save_type, MOST_PAGES, (struct bytes){ entry, sizeof entry },
                         out, err);
}

static enum dx_status note_decode(struct bytes file, const char *file_name, struct save *out,
                                  struct lines *faults, struct dx_error *err)
{
    (void)file_name;
    if (!bytes_have(file, 1, note_signature) || file.data[0] >= ' ')
        return DX_ERR_FORMAT;
    if (file.data[0] > CURRENT_VERSION)
        return DX_FAIL(err, DX_ERR_UNSUPPORTED,
                       "this is a note of version %u, and only 0 and 1 are known", file.data[0]);
    const bool old = file.data[0] < CURRENT_VERSION;
    const size_t rows = file.size >= HEAD_SIZE ? file.data[COMMENT_ROWS_AT] : 0;
    const size_t comment_size = old ? OLD_COMMENT_SIZE : rows * COMMENT_ROW_SIZE;
    DX_TRY(take_note(bytes_from(file, HEAD_SIZE + comment_size), out, faults, err));
    comment_decode((struct bytes){ file.data + HEAD_SIZE, comment_size },
                   old ? TEXT_CP1252 : TEXT_UTF8_OR_CP1252, &out->comment);
    return buffer_status(&out->comment, err);
}

static enum dx_status note_encode(const struct save *save, struct buffer *out, struct dx_error *err)
{
    DX_TRY(buffer_status(&save->comment, err));
    char comment[MPKEDIT_COMMENT_LIMIT + 1];
    text_copy(comment, sizeof comment, buffer_text(&save->comment));
    const size_t length = strlen(comment);
    const size_t rows = (length + COMMENT_ROW_SIZE - 1) / COMMENT_ROW_SIZE;
    uint8_t head[HEAD_SIZE] = { CURRENT_VERSION, [COMMENT_ROWS_AT] = (uint8_t)rows };
    memcpy(head + 1, note_signature.data, note_signature.size);
    buffer_append(out, head, sizeof head);
    buffer_append(out, comment, length);
    buffer_extend(out, rows * COMMENT_ROW_SIZE - length);
    return bare_encode(save, out, err);
}

/* Names repeat on a pak, so the extension and the game's code go in too. */
static void name_file(const struct save_info *info, const char *extension, char *out, size_t size)
{
    char stem[SAVE_NAME_SIZE];
    const char *label = save_label(info);
    text_format(stem, sizeof stem, "%s%s%s", label, label[0] != '\0' ? "-" : "", info->code);
    single_file_name(stem, extension, out, size);
}

static void note_file_name(const struct save_info *info, char *out, size_t size)
{
    name_file(info, note_format.extensions, out, size);
}

const struct save_format note_format = {
    .name = "note",
    .title = "MPKEdit note",
    .extensions = "note",
    .type = &n64_save_type,
    .rank = RANK_MARKED,
    .has_comment = true,
    .decode = note_decode,
    .encode = note_encode,
    .file_name = note_file_name,
};

const struct save_format bare_note_format = {
    .name = "barenote",
    .title = "note without a header",
    .extensions = "note",
    .type = &n64_save_type,
    .rank = RANK_MARKED,
    .decode = bare_decode,
    .encode = bare_encode,
    .file_name = note_file_name,
};

static bool eep_suits(const struct save_info *info)
{
    return info->type == &n64_save_type && pak_note_is_cartridge_save(info->native) &&
           info->size <= LARGE_EEPROM;
}

/* Cheat devices leave out blank pages at the end. */
static enum dx_status eep_encode(const struct save *save, struct buffer *out, struct dx_error *err)
{
    if (!eep_suits(&save->info))
        return DX_FAIL(err, DX_ERR_MISMATCH, "%s is not a copy of a cartridge's EEPROM",
                       save_label(&save->info));
    DX_TRY(single_append_payload(save, out, err));
    const size_t size = save->info.size <= SMALL_EEPROM ? SMALL_EEPROM : LARGE_EEPROM;
    buffer_extend(out, size - save->info.size);
    return buffer_status(out, err);
}

const struct save_format eep_format = {
    .name = "eep",
    .title = "cartridge EEPROM",
    .extensions = "eep",
    .type = &n64_save_type,
    .rank = RANK_DATA,
    .suits = eep_suits,
    .encode = eep_encode,
};

static enum dx_status raw_encode(const struct save *save, struct buffer *out, struct dx_error *err)
{
    return single_encode(save, &n64_save_type, MOST_PAGES, (struct bytes){ 0 }, out, err);
}

static void raw_file_name(const struct save_info *info, char *out, size_t size)
{
    name_file(info, raw_note_format.extensions, out, size);
}

const struct save_format raw_note_format = {
    .name = "rawnote",
    .title = "note's data alone",
    .extensions = "rawnote",
    .type = &n64_save_type,
    .rank = RANK_DATA,
    .encode = raw_encode,
    .file_name = raw_file_name,
};
