/* fs.h - what the files of the Controller Pak's file system share: its system pages, the notes
 * that they describe, and the operations of pak_filesystem. Pages are numbered as frames, straight
 * through all banks; a link is (bank << 8) | page. */
#ifndef DEXC_CONSOLE_N64_FS_FS_H
#define DEXC_CONSOLE_N64_FS_FS_H

#include "console/n64/layout.h"
#include "dexc/card/fs_helpers.h"

enum { PAK_MOST_PAGES = PAK_MAX_BANKS * PAK_BANK_PAGES, PAK_TABLE_PAGES = 2 };

enum pak_copy { PAK_PRIMARY, PAK_BACKUP };

enum pak_note_state {
    PAK_NOTE_NONE,      /* free, or a leftover that leads nowhere */
    PAK_NOTE_ZERO_CODE, /* leads to a page, but one of its codes is zero: a console erases it */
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
    bool is_free[PAK_MOST_PAGES];    /* marked free, and nothing leads to it */
    uint32_t free_count;
    uint32_t ownerless_count;
};

/* Works on an unformatted pak too. */
enum dx_status pak_volume_read(struct medium *pak, struct pak_volume *volume, struct dx_error *err);
/* Has it a file system that fits the medium? */
enum dx_status pak_volume_accept(struct medium *pak, const struct pak_volume *volume,
                                 struct dx_error *err);
/* Both of the above. */
enum dx_status pak_volume_open(struct medium *pak, struct pak_volume *volume, struct dx_error *err);
/* As pak_volume_open, and the entry must still be there. */
enum dx_status pak_volume_open_at(struct medium *pak, const struct entry *entry,
                                  struct pak_volume *volume, struct dx_error *err);

/* The banks in use, going by page 0, which may be NULL, and the size of the medium. */
uint32_t pak_banks(const struct medium *pak, const uint8_t *id_page);
uint32_t pak_index_page(const struct pak_volume *volume, enum pak_copy copy, uint32_t bank);
uint32_t pak_page_count(const struct pak_volume *volume);
bool pak_is_data_page(const struct pak_volume *volume, uint32_t page);
bool pak_checksum_ok(const struct pak_volume *volume, const uint8_t *table, uint32_t bank);

uint16_t pak_link(const struct pak_volume *volume, uint32_t page);
void pak_set_link(struct pak_volume *volume, uint32_t page, uint16_t link);
/* Adds the pages of a note, in order. */
void pak_note_pages(const struct pak_volume *volume, uint32_t note, struct frame_list *out);
/* In use by the index, but in no note's chain. */
bool pak_is_ownerless(const struct pak_volume *volume, uint32_t page);

bool pak_note_is_listed(const struct pak_volume *volume, uint32_t note);
bool pak_same_identity(const uint8_t *a, const uint8_t *b);
/* The first listed note with the identity of `entry`, other than `except`; else PAK_NOTES. */
uint32_t pak_find_note(const struct pak_volume *volume, const uint8_t *entry, uint32_t except);

void pak_find_faults(const struct medium *pak, const struct pak_volume *volume,
                     struct lines *faults);
/* Real paks have such notes and a console accepts them, so they are no fault. */
void pak_find_duplicates(const struct pak_volume *volume, struct lines *warnings);
/* Why the note is not sound, as the end of a sentence. */
const char *pak_flaw_text(const struct pak_volume *volume, uint32_t note);

/* The name and the slot, for a sentence. */
struct slot_label pak_label(const struct pak_volume *volume, uint32_t note);

/* What is wrong with the ID block, as a sentence; NULL if nothing is. */
const char *pak_id_fault(const struct pak_volume *volume);
/* Could a console have made this ID page out of the volume's, by mending it? */
bool pak_id_was_mended(const struct pak_volume *volume, const uint8_t *id_page);
/* Plans four correct copies, keeping as much of the old block as there is. */
enum dx_status pak_write_id(struct plan *plan, struct pak_volume *volume, struct dx_error *err);
void pak_add_id_facts(const struct pak_volume *volume, struct facts *facts);

/* Plans a bank's two index tables, the copy that is in use last. */
void pak_write_copies(struct plan *plan, const struct pak_volume *volume, uint32_t bank,
                      const uint8_t *primary, const uint8_t *backup);
/* Each plans the writes that bring the pak into line with `volume`, and analyses it again. */
void pak_write_index(struct plan *plan, struct pak_volume *volume);
void pak_write_table(struct plan *plan, struct pak_volume *volume);
/* Chains the lowest `count` free pages in the index and adds them to the empty list `pages`.
 * Returns the link to the first. */
uint16_t pak_allocate(struct pak_volume *volume, size_t count, struct frame_list *pages);
/* plan_keep for every readable page of the note. */
void pak_keep_note(struct plan *plan, const struct pak_volume *volume, uint32_t note);
/* Puts `entry`, or nothing if it is NULL, in a note's place; then frees the pages that were that
 * note's alone. */
void pak_replace_note(struct plan *plan, struct pak_volume *volume, uint32_t note,
                      const uint8_t *entry);

/* As struct filesystem describes them. */
enum dx_status pak_check(struct medium *pak, struct lines *faults, struct dx_error *err);
enum dx_status pak_plan_add(struct plan *plan, const struct save *save, bool replace,
                            uint32_t *slot, struct lines *notes, struct dx_error *err);
enum dx_status pak_plan_remove(struct plan *plan, const struct entry *entry, struct dx_error *err);
enum dx_status pak_plan_edit(struct plan *plan, const struct entry *entry,
                             const struct save_edit *edit, struct dx_error *err);
enum dx_status pak_plan_format(struct plan *plan, struct dx_error *err);
enum dx_status pak_plan_repair(struct plan *plan, struct lines *mended, struct dx_error *err);
enum dx_status pak_plan_make_acceptable(struct plan *plan, struct lines *reasons,
                                        struct dx_error *err);
enum dx_status pak_plan_restore(struct plan *plan, struct medium *wanted, struct dx_error *err);
bool pak_console_could_make(struct medium *then, struct medium *now);
enum dx_status pak_keep_console_changes(struct medium *then, struct medium *now,
                                        struct medium *wanted, struct dx_error *err);
bool pak_can_leave_frame(struct medium *pak, uint32_t page);

#endif
