/* A note's details. It has no icon. */
#include "pak.h"

#include <ctype.h>
#include <string.h>

#include "dexc/card/fs_helpers.h"

enum { STATUS_WRITTEN = 0x02 };

static void add_publisher(const uint8_t *code, struct facts *facts)
{
    static const struct {
        const char *code;
        const char *name;
    } publishers[] = {
        { "01", "Nintendo" },   { "08", "Capcom" },
        { "18", "Hudson" },     { "41", "Ubisoft" },
        { "4F", "Eidos" },      { "4X", "GT Interactive" },
        { "4Y", "Rare" },       { "4Z", "Crave" },
        { "51", "Acclaim" },    { "52", "Activision" },
        { "54", "Take 2" },     { "5D", "Midway" },
        { "5H", "3DO" },        { "60", "Titus" },
        { "64", "LucasArts" },  { "69", "Electronic Arts" },
        { "70", "Infogrames" }, { "71", "Interplay" },
        { "78", "THQ" },        { "7F", "Kemco" },
        { "9C", "Imagineer" },  { "A4", "Konami" },
        { "AF", "Namco" },      { "B2", "Bandai" },
        { "EB", "Atlus" },
    };
    for (size_t i = 0; i < ARRAY_LEN(publishers); i++) {
        if (memcmp(publishers[i].code, code, 2) == 0) {
            facts_add_text(facts, "publisher", "Publisher", "%s", publishers[i].name);
            return;
        }
    }
    if (isascii(code[0] | code[1]) && isalnum(code[0]) && isalnum(code[1]))
        facts_add_text(facts, "publisher", "Publisher", "%c%c", code[0], code[1]);
    else
        facts_add_text(facts, "publisher", "Publisher", "%04X", get_be16(code));
}

static void add_origin(const uint8_t *entry, struct facts *facts)
{
    struct save_info info = { 0 };
    pak_note_identify(entry, &info);
    if (pak_note_is_cartridge_save(entry)) {
        facts_add_text(facts, "cartridge_save", "Cartridge save", "copied by a cheat device");
        return;
    }
    facts_add_text(facts, "game_code", "Game code", "%s", info.code);
    add_publisher(entry + PAK_PUBLISHER_AT, facts);
    region_add_fact(facts, info.region);
}

enum dx_status pak_preview(struct medium *pak, const struct entry *entry, struct preview *out,
                           struct dx_error *err)
{
    struct pak_volume volume;
    DX_TRY(pak_volume_open_at(pak, entry, &volume, err));
    const uint32_t note = entry->slot - 1;
    const uint8_t *raw = volume.entries[note];
    struct facts *facts = &out->facts;
    if (volume.notes[note].state != PAK_NOTE_SOUND)
        facts_add_text(facts, "damage", "Damage", "%s", pak_flaw_text(&volume, note));
    add_origin(raw, facts);

    struct frame_list pages = { 0 };
    pak_note_pages(&volume, note, &pages);
    ranges_add_fact(facts, "in_pages", pages.count == 1 ? "In page" : "In pages", pages.frames,
                    pages.count);
    facts->failed |= pages.failed;
    frame_list_release(&pages);

    char extension[4 * PAK_EXTENSION_SIZE];
    pak_text_decode(raw + PAK_EXTENSION_AT, PAK_EXTENSION_SIZE, extension, sizeof extension);
    if (extension[0] != '\0')
        facts_add_text(facts, "extension", "Extension", "%s", extension);
    if (!(raw[PAK_STATUS_AT] & STATUS_WRITTEN))
        facts_add_text(facts, "status", "Status", "not marked as written");
    return facts_status(facts, err);
}
