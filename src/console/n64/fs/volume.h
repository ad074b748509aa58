/* volume.h - the system pages of a Controller Pak, and the notes that they describe. Pages are
 * numbered as frames, straight through all banks; a link is (bank << 8) | page. */
#ifndef DEXC_CONSOLE_N64_FS_VOLUME_H
#define DEXC_CONSOLE_N64_FS_VOLUME_H

#include "console/n64/identity.h"
#include "dexc/card/fs.h"

enum { PAK_MOST_PAGES = PAK_MAX_BANKS * PAK_BANK_PAGES, PAK_TABLE_PAGES = 2 };

enum {
    PAK_REGION_AT = 3,
    PAK_PUBLISHER_AT = 4,
    PAK_START_AT = 6,
    PAK_STATUS_AT = 8,
    PAK_EXTENSION_AT = 0x0C,
    PAK_EXTENSION_SIZE = 4,
    PAK_NAME_AT = 0x10,
    PAK_NAME_SIZE = 16,
};

enum pak_copy { PAK_PRIMARY, PAK_BACKUP };

enum pak_note_state {
    PAK_NOTE_NONE,       /* free, or a leftover that leads nowhere */
    PAK_NOTE_HALF_CODED, /* leads to a page, but one of its codes is zero: a console erases it */
    PAK_NOTE_SOUND,
    PAK_NOTE_BROKEN,
    PAK_NOTE_LOOP,
    PAK_NOTE_SHARED,
};

struct pak_note {
    enum pak_note_state state;
    uint32_t pages; /* as far as its chain can be followed */
    bool ends;      /* the chain ends properly */
};

struct pak_volume {
    uint32_t banks;
    uint32_t claimed_banks; /* by the ID block; more than `banks` if the medium is too small */
    bool has_id;            /* even if only of the DexDrive kind */
    uint8_t id_page[PAK_PAGE_SIZE];
    enum pak_copy source[PAK_MAX_BANKS];          /* which copy each table of `index` is */
    uint8_t index[PAK_MAX_BANKS * PAK_PAGE_SIZE]; /* the better copy */
    uint8_t entries[PAK_NOTES][PAK_ENTRY_SIZE];
    struct pak_note notes[PAK_NOTES];
    uint16_t owners[PAK_MOST_PAGES]; /* bit n is set if the chain of note n comes here */
};

/* Works on an unformatted pak too. */
enum dx_status pak_volume_read(struct medium *pak, struct pak_volume *volume, struct dx_error *err);
/* Has it a file system that fits the medium? */
enum dx_status pak_volume_accept(const struct medium *pak, const struct pak_volume *volume,
                                 struct dx_error *err);
/* Both of the above. */
enum dx_status pak_volume_open(struct medium *pak, struct pak_volume *volume, struct dx_error *err);
/* As pak_volume_open, and the entry must still be there. */
enum dx_status pak_volume_open_at(struct medium *pak, const struct entry *entry,
                                  struct pak_volume *volume, struct dx_error *err);
/* Works out `notes` and `owners` again. */
void pak_volume_analyse(struct pak_volume *volume);

/* The banks in use, going by page 0, which may be NULL, and the size of the medium. */
uint32_t pak_banks(const struct medium *pak, const uint8_t *id_page);
uint32_t pak_index_page(const struct pak_volume *volume, enum pak_copy copy, uint32_t bank);
uint32_t pak_table_page(const struct pak_volume *volume);
uint32_t pak_page_count(const struct pak_volume *volume);
bool pak_is_data_page(const struct pak_volume *volume, uint32_t page);
bool pak_checksum_holds(const struct pak_volume *volume, const uint8_t *table, uint32_t bank);

uint16_t pak_link_to(uint32_t page);
uint16_t pak_link(const struct pak_volume *volume, uint32_t page);
void pak_set_link(struct pak_volume *volume, uint32_t page, uint16_t link);
/* Adds the pages of a note, in order. */
void pak_note_pages(const struct pak_volume *volume, uint32_t note, struct frame_list *out);
/* Adds the pages that are marked free and that nothing leads to, lowest first. */
void pak_free_pages(const struct pak_volume *volume, struct frame_list *out);
/* In use by the index, but in no note's chain. */
bool pak_is_ownerless(const struct pak_volume *volume, uint32_t page);
uint32_t pak_count_ownerless(const struct pak_volume *volume);

bool pak_note_is_listed(const struct pak_volume *volume, uint32_t note);
bool pak_same_identity(const uint8_t *a, const uint8_t *b);
/* The first listed note with the identity of `entry`, other than `except`; else PAK_NOTES. */
uint32_t pak_find_note(const struct pak_volume *volume, const uint8_t *entry, uint32_t except);

#endif
