#include "frames.h"

enum { DIRECTORY_END = (1 + PS1_SLOTS) * PS1_FRAME_SIZE };

static bool is_state(uint32_t state)
{
    return (state >= PS1_FIRST && state <= PS1_LAST) ||
           (state >= PS1_FREE && state <= PS1_DELETED_LAST);
}

static bool has_plain_directory(struct bytes card)
{
    size_t plain = 0;
    for (size_t slot = 1; slot <= PS1_SLOTS && (slot + 1) * PS1_FRAME_SIZE <= card.size; slot++)
        plain += is_state(get_le32(card.data + slot * PS1_FRAME_SIZE));
    return plain > PS1_SLOTS / 2;
}

/* Text can start with MC too, but is not followed by zeros. */
static bool starts_with_header(struct bytes card)
{
    enum { ZEROS = 14 };
    return card.size >= PS1_FRAME_SIZE && card.data[0] == 'M' && card.data[1] == 'C' &&
           (bytes_all(card.data + 2, ZEROS, 0) || has_plain_directory(card));
}

enum match ps1_card_match(struct bytes card)
{
    if (starts_with_header(card))
        return MATCH_CARD;
    /* A card that starts a frame or two further on shows most of a directory here as well. */
    for (size_t at = PS1_FRAME_SIZE; at < DIRECTORY_END; at += PS1_FRAME_SIZE) {
        if (starts_with_header(bytes_from(card, at)))
            return MATCH_NONE;
    }
    return card.size % PS1_BLOCK_SIZE == 0 && has_plain_directory(card) ? MATCH_LIKELY : MATCH_NONE;
}

static size_t chain_reach(const uint8_t *card, size_t slot)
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

size_t ps1_card_reach(struct bytes card, size_t limit, struct lines *beyond)
{
    size_t reach = DIRECTORY_END;
    for (size_t slot = 1; slot <= PS1_SLOTS; slot++) {
        const uint8_t *frame = card.data + slot * PS1_FRAME_SIZE;
        if (get_le32(frame) != PS1_FIRST)
            continue;
        const size_t end = chain_reach(card.data, slot);
        reach = DX_MAX(reach, end);
        if (end > limit) {
            struct save_info info = { 0 };
            ps1_save_identify(frame + PS1_NAME_AT, NULL, &info);
            lines_add(beyond, "%s", info.name);
        }
    }
    return reach;
}
