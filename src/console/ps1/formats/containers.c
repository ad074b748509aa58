/* The files that hold a whole PlayStation card. */
#include <string.h>

#include "console/ps1/layout.h"
#include "crypto.h"
#include "dexc/base/digest.h"
#include "dexc/card/format_helpers.h"

enum { GME_FLAGS_AT = 0x10, GME_STATES_AT = 0x15, GME_LINKS_AT = 0x25, GME_CARD_AT = 0xF40 };
enum { VGS_WORDS_AT = 4, VGS_CARD_AT = 0x40, PSV_CARD_AT = 0x100 };
enum { VMP_SALT_AT = 0x0C, VMP_CARD_AT = 0x80, VMP_SIZE = VMP_CARD_AT + PS1_CARD_SIZE };
enum { MCX_CARD_AT = 0x80, MCX_HASH_AT = MCX_CARD_AT + PS1_CARD_SIZE };
enum { DIRECTORY_END = (1 + PS1_SLOTS) * PS1_FRAME_SIZE };

#define VMP_SIGNATURE SIGNATURE("\0PMV")

/* `card` runs from where a card would start to the end of the file. */
static enum format_fit card_fit(struct bytes card)
{
    if (ps1_starts_with_header(card))
        return FIT_CARD;
    /* A card that starts a frame or two further on shows most of a directory here as well. */
    for (size_t at = PS1_FRAME_SIZE; at < DIRECTORY_END; at += PS1_FRAME_SIZE) {
        if (ps1_starts_with_header(bytes_from(card, at)))
            return FIT_NONE;
    }
    return card.size % PS1_BLOCK_SIZE == 0 && ps1_looks_like_directory(card) ? FIT_LIKELY
                                                                             : FIT_NONE;
}

static size_t chain_end(const uint8_t *card, size_t slot)
{
    size_t last = slot;
    for (size_t step = 1; step < PS1_SLOTS; step++) {
        slot = get_le16(card + slot * PS1_FRAME_SIZE + PS1_LINK_AT) + 1U;
        const uint32_t state = slot <= PS1_SLOTS ? get_le32(card + slot * PS1_FRAME_SIZE) : 0;
        if (state != PS1_MIDDLE && state != PS1_LAST)
            break;
        last = DX_MAX(last, slot);
    }
    return (last + 1) * PS1_BLOCK_SIZE;
}

size_t ps1_used_size(struct bytes card, size_t limit, struct lines *beyond)
{
    size_t used = DIRECTORY_END;
    for (size_t slot = 1; slot <= PS1_SLOTS; slot++) {
        const uint8_t *frame = card.data + slot * PS1_FRAME_SIZE;
        if (get_le32(frame) != PS1_FIRST)
            continue;
        const size_t end = chain_end(card.data, slot);
        used = DX_MAX(used, end);
        if (end > limit) {
            struct save_info info = { 0 };
            ps1_save_identify(frame + PS1_NAME_AT, NULL, &info);
            lines_add(beyond, "%s", info.name);
        }
    }
    return used;
}

static enum format_fit probe_behind_header(const struct card_format *format, struct bytes file,
                                           struct card_layout *out)
{
    const struct bytes card = bytes_from(file, format->card_at);
    *out = (struct card_layout){ .card_size = PS1_CARD_SIZE, .parts = 1 };
    return fit_with_signature(format, file, card_fit(card),
                              card.size > 0 && card.size % PS1_BLOCK_SIZE == 0);
}

/* Dumps of multi-page cards are the pages joined. */
static enum format_fit probe_raw(const struct card_format *format, struct bytes file,
                                 struct card_layout *out)
{
    const enum format_fit fit = probe_behind_header(format, file, out);
    if (file.size > PS1_CARD_SIZE && file.size % PS1_CARD_SIZE == 0)
        out->parts = (uint32_t)(file.size / PS1_CARD_SIZE);
    const bool marked = file.size == PS1_CARD_SIZE && file.data[0] == 'M' && file.data[1] == 'C' &&
                        ps1_checksum_ok(file.data) && memchr(file.data, 0, PS1_FRAME_SIZE);
    return fit == FIT_NONE && marked ? FIT_LIKELY : fit;
}

static void gme_read(struct bytes file, struct card_file *out)
{
    for (size_t i = 0; i < PS1_SLOTS; i++) {
        const uint8_t *comment = file.data + DEXDRIVE_COMMENTS_AT + i * DEXDRIVE_COMMENT_SIZE;
        comment_decode((struct bytes){ comment, DEXDRIVE_COMMENT_SIZE }, TEXT_UTF8_OR_CP1252,
                       &out->card.comments[i]);
    }
}

static void gme_start(uint8_t *file)
{
    static const uint8_t flags[] = { 0, 0, 1, 0, 1 };
    memcpy(file + GME_FLAGS_AT, flags, sizeof flags);
}

/* The header repeats one byte of each of the first 16 frames. */
static void gme_repeat(const struct card_rewrite *rewrite, size_t header_at, size_t frame_at)
{
    for (size_t frame = 0; frame <= PS1_SLOTS; frame++) {
        const size_t at = frame * PS1_FRAME_SIZE + frame_at;
        const uint8_t value = rewrite->card->frames.data[at];
        if (!rewrite->old || rewrite->old->frames.data[at] != value)
            rewrite->file->data[header_at + frame] = value;
    }
}

static void gme_finish(const struct card_rewrite *rewrite)
{
    if (bytes_have(buffer_bytes(rewrite->file), 0, (struct bytes)DEXDRIVE_SIGNATURE)) {
        gme_repeat(rewrite, GME_STATES_AT, 0);
        gme_repeat(rewrite, GME_LINKS_AT, PS1_LINK_AT);
    }
    dexdrive_comments_write(rewrite, PS1_SLOTS);
}

static void vgs_start(uint8_t *file)
{
    static const uint32_t words[] = { 1, 1, 1, 0x200 };
    for (size_t i = 0; i < ARRAY_LEN(words); i++)
        put_le32(file + VGS_WORDS_AT + i * 4, words[i]);
}

static void vmp_read(struct bytes file, struct card_file *out)
{
    if (file.size < VMP_SIZE ||
        !signing_is_valid((struct bytes){ file.data, VMP_SIZE }, VMP_SALT_AT))
        lines_add(&out->faults, "the file's signature is wrong, so a PSP or Vita would refuse it");
}

static void vmp_finish(const struct card_rewrite *rewrite)
{
    uint8_t *file = rewrite->file->data;
    const struct bytes signature = VMP_SIGNATURE;
    memcpy(file, signature.data, signature.size);
    put_le32(file + signature.size, VMP_CARD_AT);
    signing_sign(file, VMP_SIZE, VMP_SALT_AT);
}

/* The envelope has recognised the file already, which counts as a signature. */
static enum format_fit mcx_probe(const struct card_format *format, struct bytes file,
                                 struct card_layout *out)
{
    const enum format_fit fit = probe_behind_header(format, file, out);
    return DX_MAX(fit, FIT_SIGNATURE);
}

static void mcx_hash(const uint8_t *file, uint8_t out[DIGEST_SHA256_SIZE])
{
    digest_sha256((struct bytes){ file, MCX_HASH_AT }, out);
}

static void mcx_read(struct bytes file, struct card_file *out)
{
    uint8_t hash[DIGEST_SHA256_SIZE] = { 0 };
    if (file.size > MCX_HASH_AT)
        mcx_hash(file.data, hash);
    if (!bytes_have(file, MCX_HASH_AT, (struct bytes){ hash, sizeof hash }))
        lines_add(&out->faults, "the file's checksum is wrong, so a Vita would refuse it");
}

static void mcx_finish(const struct card_rewrite *rewrite)
{
    mcx_hash(rewrite->file->data, rewrite->file->data + MCX_HASH_AT);
}

/* Three letters are too little to go by: text could start with them. */
static enum format_fit psv_card_probe(const struct card_format *format, struct bytes file,
                                      struct card_layout *out)
{
    const enum format_fit fit = probe_behind_header(format, file, out);
    const bool whole =
        file.size == PSV_CARD_AT + PS1_CARD_SIZE && memchr(file.data, 0, PSV_CARD_AT);
    return fit >= FIT_CARD || (whole && fit > FIT_LIKELY) ? fit : FIT_NONE;
}

const struct card_format ps1_card_formats[] = {
    { .name = "raw",
      .title = "raw card image",
      .extensions = "mcr mcd mc mci bin ddf ps psm srm sav vm1 vmc",
      .type = &ps1_card_type,
      .probe = probe_raw },
    { .name = "gme",
      .title = "DexDrive image",
      .extensions = "gme",
      .type = &ps1_card_type,
      .has_comments = true,
      .signature = DEXDRIVE_SIGNATURE,
      .card_at = GME_CARD_AT,
      .probe = probe_behind_header,
      .read = gme_read,
      .start = gme_start,
      .finish = gme_finish },
    { .name = "vgs",
      .title = "Connectix image",
      .extensions = "vgs mem",
      .type = &ps1_card_type,
      .signature = SIGNATURE("VgsM"),
      .card_at = VGS_CARD_AT,
      .probe = probe_behind_header,
      .start = vgs_start },
    { .name = "vmp",
      .title = "PSP image",
      .extensions = "vmp",
      .type = &ps1_card_type,
      .signature = VMP_SIGNATURE,
      .card_at = VMP_CARD_AT,
      .must_be_whole = true,
      .probe = probe_behind_header,
      .read = vmp_read,
      .finish = vmp_finish },
    { .name = "mcx",
      .title = "Vita PocketStation image",
      .extensions = "bin",
      .type = &ps1_card_type,
      .envelope = &mcx_envelope,
      .card_at = MCX_CARD_AT,
      .size_after = DIGEST_SHA256_SIZE,
      .must_be_whole = true,
      .probe = mcx_probe,
      .read = mcx_read,
      .finish = mcx_finish },
    { .name = "psvcard",
      .title = "PSV-headed image",
      .extensions = "psx",
      .type = &ps1_card_type,
      .signature = SIGNATURE("PSV"),
      .card_at = PSV_CARD_AT,
      .probe = psv_card_probe },
    { .name = "rzip",
      .title = "compressed RetroArch card",
      .extensions = "srm rzip",
      .type = &ps1_card_type,
      .envelope = &rzip_envelope,
      .probe = probe_raw },
};
