/* The files that hold a whole PlayStation card. */
#include <string.h>

#include "console/ps1/descriptor.h"
#include "dexc/base/digest.h"
#include "dexc/card/comments.h"
#include "frames.h"
#include "signing.h"

enum { GME_FLAGS_AT = 0x10, GME_STATES_AT = 0x15, GME_LINKS_AT = 0x25, GME_CARD_AT = 0xF40 };
enum { VGS_CARD_AT = 0x40, PSV_CARD_AT = 0x100 };
enum { VMP_SALT_AT = 0x0C, VMP_CARD_AT = 0x80, VMP_SIZE = VMP_CARD_AT + PS1_CARD_SIZE };
enum { MCX_CARD_AT = 0x80, MCX_HASH_AT = MCX_CARD_AT + PS1_CARD_SIZE };

static enum match probe_behind_header(const struct card_codec *codec, struct bytes file,
                                      struct layout *out)
{
    const struct bytes card = bytes_from(file, codec->card_at);
    *out = (struct layout){ .card_size = PS1_CARD_SIZE, .parts = 1 };
    return match_with_signature(codec, file, ps1_card_match(card),
                                card.size > 0 && card.size % PS1_BLOCK_SIZE == 0);
}

/* Dumps of multi-page cards are the pages joined. */
static enum match probe_raw(const struct card_codec *codec, struct bytes file, struct layout *out)
{
    const enum match match = probe_behind_header(codec, file, out);
    if (file.size > PS1_CARD_SIZE && file.size % PS1_CARD_SIZE == 0)
        out->parts = (uint32_t)(file.size / PS1_CARD_SIZE);
    const bool marked = file.size == PS1_CARD_SIZE && file.data[0] == 'M' && file.data[1] == 'C' &&
                        bytes_xor(file.data, PS1_FRAME_SIZE) == 0 &&
                        memchr(file.data, 0, PS1_FRAME_SIZE);
    return match == MATCH_NONE && marked ? MATCH_LIKELY : match;
}

const struct card_codec ps1_raw_codec = { .probe = probe_raw };
const struct card_codec ps1_rzip_codec = { .envelope = &rzip_envelope, .probe = probe_raw };

static void gme_read(struct bytes file, const struct layout *layout, struct card_file *out)
{
    (void)layout;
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
static void gme_repeat(const struct rewrite *rewrite, size_t header_at, size_t frame_at)
{
    for (size_t frame = 0; frame <= PS1_SLOTS; frame++) {
        const size_t at = frame * PS1_FRAME_SIZE + frame_at;
        const uint8_t value = rewrite->card->frames.data[at];
        if (!rewrite->old || rewrite->old->frames.data[at] != value)
            rewrite->file->data[header_at + frame] = value;
    }
}

static void gme_finish(const struct rewrite *rewrite)
{
    if (bytes_have(buffer_bytes(rewrite->file), 0, gme_codec.signature)) {
        gme_repeat(rewrite, GME_STATES_AT, 0);
        gme_repeat(rewrite, GME_LINKS_AT, PS1_LINK_AT);
    }
    dexdrive_comments_write(rewrite, PS1_SLOTS);
}

const struct card_codec gme_codec = {
    .signature = DEXDRIVE_SIGNATURE,
    .card_at = GME_CARD_AT,
    .probe = probe_behind_header,
    .read = gme_read,
    .start = gme_start,
    .finish = gme_finish,
};

static void vgs_start(uint8_t *file)
{
    static const uint32_t words[] = { 1, 1, 1, 0x200 };
    for (size_t i = 0; i < ARRAY_LEN(words); i++)
        put_le32(file + vgs_codec.signature.size + i * 4, words[i]);
}

const struct card_codec vgs_codec = {
    .signature = SIGNATURE("VgsM"),
    .card_at = VGS_CARD_AT,
    .probe = probe_behind_header,
    .start = vgs_start,
};

static void vmp_read(struct bytes file, const struct layout *layout, struct card_file *out)
{
    (void)layout;
    if (file.size < VMP_SIZE || !signing_holds((struct bytes){ file.data, VMP_SIZE }, VMP_SALT_AT))
        lines_add(&out->faults, "the file's signature is wrong, so a PSP or Vita would refuse it");
}

static void vmp_finish(const struct rewrite *rewrite)
{
    uint8_t *file = rewrite->file->data;
    memcpy(file, vmp_codec.signature.data, vmp_codec.signature.size);
    put_le32(file + vmp_codec.signature.size, VMP_CARD_AT);
    signing_sign(file, VMP_SIZE, VMP_SALT_AT);
}

const struct card_codec vmp_codec = {
    .signature = SIGNATURE("\0PMV"),
    .card_at = VMP_CARD_AT,
    .must_be_whole = true,
    .probe = probe_behind_header,
    .read = vmp_read,
    .finish = vmp_finish,
};

/* That it decrypts at all is signature enough. */
static enum match mcx_probe(const struct card_codec *codec, struct bytes file, struct layout *out)
{
    const enum match match = probe_behind_header(codec, file, out);
    return DX_MAX(match, MATCH_SIGNATURE);
}

static void mcx_hash(const uint8_t *file, uint8_t out[DIGEST_SHA256_SIZE])
{
    digest_sha256((struct bytes){ file, MCX_HASH_AT }, out);
}

static void mcx_read(struct bytes file, const struct layout *layout, struct card_file *out)
{
    (void)layout;
    uint8_t hash[DIGEST_SHA256_SIZE] = { 0 };
    if (file.size > MCX_HASH_AT)
        mcx_hash(file.data, hash);
    if (!bytes_have(file, MCX_HASH_AT, (struct bytes){ hash, sizeof hash }))
        lines_add(&out->faults, "the file's checksum is wrong, so a Vita would refuse it");
}

static void mcx_finish(const struct rewrite *rewrite)
{
    mcx_hash(rewrite->file->data, rewrite->file->data + MCX_HASH_AT);
}

const struct card_codec mcx_codec = {
    .envelope = &mcx_envelope,
    .card_at = MCX_CARD_AT,
    .size_after = DIGEST_SHA256_SIZE,
    .must_be_whole = true,
    .probe = mcx_probe,
    .read = mcx_read,
    .finish = mcx_finish,
};

/* Three letters are too little to go by: text could start with them. */
static enum match psv_card_probe(const struct card_codec *codec, struct bytes file,
                                 struct layout *out)
{
    const enum match match = probe_behind_header(codec, file, out);
    const bool whole =
        file.size == PSV_CARD_AT + PS1_CARD_SIZE && memchr(file.data, 0, PSV_CARD_AT);
    return match >= MATCH_CARD || (whole && match > MATCH_LIKELY) ? match : MATCH_NONE;
}

const struct card_codec psv_card_codec = {
    .signature = SIGNATURE("PSV"),
    .card_at = PSV_CARD_AT,
    .probe = psv_card_probe,
};
