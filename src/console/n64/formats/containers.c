/* The files that hold one or more Controller Paks. */
#include <string.h>

#include "dexc/card/comments.h"
#include "pages.h"

enum { N64_PAK_AT = 0x1040 };
enum { PAKS_SIZE = PAK_CONTROLLERS * PAK_BANK_SIZE };
/* The cartridge's EEPROM comes before the paks, its SRAM and FlashRAM after them. */
enum { SRM_PAKS_AT = 0x800, SRM_AFTER_PAKS = 0x8000 + 0x20000, ERASED = 0xFF };

enum { TRAILER_COUNT_AT = 0x0F, TRAILER_HEAD_SIZE = 16 };
enum { REMARK_PAGE_AT = 1, REMARK_CODE_AT = 2, REMARK_LENGTH_AT = 5, REMARK_HEAD_SIZE = 7 };
enum { REMARK_CHECK = 0xA5, REMARK_CODE_SIZE = 3 };

static const struct bytes trailer_signature = SIGNATURE("MPKMeta");

static enum match probe_raw(struct bytes file, struct layout *out)
{
    const enum match match = pak_area_match(file, out);
    if (bytes_have(file, out->card_size, trailer_signature)) {
        out->parts = 1;
        out->trailer = file.size - out->card_size;
    }
    return match;
}

static enum match mpk_probe(const struct card_codec *codec, struct bytes file, struct layout *out)
{
    (void)codec;
    const enum match match = probe_raw(file, out);
    return out->parts == 1 ? match : MATCH_NONE;
}

static void attach_remark(const uint8_t *head, struct bytes text, struct card_image *pak)
{
    const uint8_t *table = pak_note_table(buffer_bytes(&pak->frames));
    for (size_t note = 0; note < PAK_NOTES; note++) {
        const uint8_t *entry = table + note * PAK_ENTRY_SIZE;
        if (entry[PAK_FIRST_PAGE_AT + 1] == head[REMARK_PAGE_AT] &&
            memcmp(entry + 1, head + REMARK_CODE_AT, REMARK_CODE_SIZE) == 0)
            comment_decode(text, TEXT_UTF8_OR_CP1252, &pak->comments[note]);
    }
}

static void mpk_read(struct bytes file, const struct layout *layout, struct card_file *out)
{
    if (layout->trailer < TRAILER_HEAD_SIZE)
        return;
    struct bytes rest = bytes_from(file, layout->card_size + TRAILER_HEAD_SIZE);
    for (size_t left = file.data[layout->card_size + TRAILER_COUNT_AT]; left > 0; left--) {
        const size_t length =
            rest.size >= REMARK_HEAD_SIZE ? get_be16(rest.data + REMARK_LENGTH_AT) : 0;
        if (length == 0 || length > MPKEDIT_COMMENT_LIMIT ||
            length > rest.size - REMARK_HEAD_SIZE ||
            bytes_xor(rest.data, REMARK_LENGTH_AT) != REMARK_CHECK) {
            lines_add(&out->warnings, "some of MPKEdit's comments in the file cannot be read");
            return;
        }
        attach_remark(rest.data, (struct bytes){ rest.data + REMARK_HEAD_SIZE, length },
                      &out->card);
        rest = bytes_from(rest, REMARK_HEAD_SIZE + length);
    }
}

/* The trailer carries a hash that only MPKEdit can make, so it is kept whole or not at all. */
static void mpk_finish(const struct rewrite *rewrite)
{
    if (rewrite->layout->trailer == 0 ||
        memcmp(pak_note_table(buffer_bytes(&rewrite->old->frames)),
               pak_note_table(buffer_bytes(&rewrite->card->frames)),
               PAK_NOTES * PAK_ENTRY_SIZE) == 0)
        return;
    buffer_truncate(rewrite->file, rewrite->layout->card_size);
    lines_add(rewrite->notes, "MPKEdit's comments were dropped, since the notes have changed");
}

const struct card_codec mpk_codec = {
    .takes_any_size = true, .probe = mpk_probe, .read = mpk_read, .finish = mpk_finish
};

static enum match mpk4_probe(const struct card_codec *codec, struct bytes file, struct layout *out)
{
    (void)codec;
    const enum match match = probe_raw(file, out);
    return out->parts > 1 ? match : MATCH_NONE;
}

static void start_four_paks(uint8_t *paks)
{
    for (size_t pak = 1; pak < PAK_CONTROLLERS; pak++)
        pak_fill_blank(paks + pak * PAK_BANK_SIZE);
}

const struct card_codec mpk4_codec = { .further_parts = PAK_CONTROLLERS - 1,
                                       .probe = mpk4_probe,
                                       .start = start_four_paks };

static enum match n64_probe(const struct card_codec *codec, struct bytes file, struct layout *out)
{
    const struct bytes area = bytes_from(file, codec->card_at);
    return match_with_signature(codec, file, pak_area_match(area, out),
                                area.size > 0 && area.size % PAK_PAGE_SIZE == 0);
}

static bool is_utf8(const char *text)
{
    uint8_t copy[DEXDRIVE_COMMENT_SIZE];
    size_t length = 0;
    return text_encode(text, TEXT_UTF8, copy, sizeof copy, &length);
}

static void n64_read(struct bytes file, const struct layout *layout, struct card_file *out)
{
    (void)layout;
    for (size_t note = 0; out->part == 0 && note < PAK_NOTES; note++) {
        uint8_t text[DEXDRIVE_COMMENT_SIZE + 1] = { 0 };
        memcpy(text, file.data + DEXDRIVE_COMMENTS_AT + note * DEXDRIVE_COMMENT_SIZE,
               DEXDRIVE_COMMENT_SIZE);
        /* Old files are ASCII, at times with a stray top bit. */
        const uint8_t mask = is_utf8((const char *)text) ? 0xFF : 0x7F;
        for (size_t i = 0; i < DEXDRIVE_COMMENT_SIZE; i++)
            text[i] &= mask;
        comment_decode((struct bytes){ text, DEXDRIVE_COMMENT_SIZE }, TEXT_UTF8,
                       &out->card.comments[note]);
    }
}

static void n64_finish(const struct rewrite *rewrite)
{
    dexdrive_comments_write(rewrite, PAK_NOTES);
}

const struct card_codec n64_codec = {
    .signature = DEXDRIVE_SIGNATURE,
    .card_at = N64_PAK_AT,
    .probe = n64_probe,
    .read = n64_read,
    .finish = n64_finish,
};

static enum match srm_probe(const struct card_codec *codec, struct bytes file, struct layout *out)
{
    struct bytes area = bytes_from(file, codec->card_at);
    area.size = DX_MIN(area.size, PAKS_SIZE);
    const enum match match = pak_area_match(area, out);
    out->card_size = PAK_BANK_SIZE;
    out->parts = PAK_CONTROLLERS;
    return match;
}

static void srm_read(struct bytes file, const struct layout *layout, struct card_file *out)
{
    (void)layout;
    for (size_t at = 0; at < file.size;
         at = at + 1 == SRM_PAKS_AT ? SRM_PAKS_AT + PAKS_SIZE : at + 1)
        out->has_cartridge_saves |= file.data[at] != 0 && file.data[at] != ERASED;
}

static void srm_start(uint8_t *file)
{
    memset(file, ERASED, SRM_PAKS_AT);
    start_four_paks(file + SRM_PAKS_AT);
    memset(file + SRM_PAKS_AT + PAKS_SIZE, ERASED, SRM_AFTER_PAKS);
}

#define SRM_CODEC(enclosed_in)                                                                     \
    {                                                                                              \
        .envelope = (enclosed_in), .card_at = SRM_PAKS_AT, .further_parts = PAK_CONTROLLERS - 1,   \
        .size_after = SRM_AFTER_PAKS, .probe = srm_probe, .read = srm_read, .start = srm_start     \
    }

const struct card_codec srm_codec = SRM_CODEC(NULL);
const struct card_codec srm_rzip_codec = SRM_CODEC(&rzip_envelope);
