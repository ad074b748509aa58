/* format_cards.h - seeded cards and saves for the format tests, laid out without the product's file
 * systems. The caller releases whatever is returned. */
#ifndef DEXC_TESTS_FORMAT_CARDS_H
#define DEXC_TESTS_FORMAT_CARDS_H

#include "dexc/card/format.h"

/* `saves` one-block saves, BASLUS-00001 and up, from slot 1; the free blocks are zeros. */
struct card_image sample_ps1_card(uint64_t *seed, uint32_t saves);
/* `notes` two-page notes, A, B and so on, from the first data page; the free pages are zeros. */
struct card_image sample_pak(uint64_t *seed, uint32_t notes, uint32_t banks);
struct card_image sample_card(uint64_t *seed, const struct card_type *type, uint32_t saves);
struct save sample_ps1_save(uint64_t *seed, const char *name, uint32_t blocks);
/* `entry` is 32 bytes in hex. */
struct save sample_note(uint64_t *seed, const char *entry, uint32_t pages);

/* Each fails the test unless it succeeds. */
struct buffer encoded_card(const char *format, const struct card_image *card);
struct buffer encoded_save(const char *format, const struct save *save);
struct card_file decoded_part(const struct buffer *file, uint32_t part);
struct buffer updated_file(const struct card_file *file, const struct card_image *card,
                           struct lines *notes);

void assert_buffers_equal(const struct buffer *got, const struct buffer *wanted);
/* The bytes at `offset` are these, in hex. */
void assert_bytes_at(const struct buffer *file, size_t offset, const char *digits);
void assert_refused(const struct buffer *file, enum dx_status status, const char *words);

/* A card or save, its file, what that reads as and what it is rewritten as. */
struct fixture {
    uint64_t seed;
    struct card_image card;
    struct save save;
    struct buffer file;
    struct card_file read;
    struct buffer written;
    struct lines notes;
};

int format_fixture_setup(void **state);
int format_fixture_teardown(void **state);
#define fixture_test(test)                                                                         \
    cmocka_unit_test_setup_teardown(test, format_fixture_setup, format_fixture_teardown)

/* `card` and `file` become a card of two saves in that format. */
void fixture_encode(struct fixture *f, const struct card_type *type, const char *format);
/* `read` becomes that part of `file`, which must be in that card or save format. */
void fixture_read(struct fixture *f, uint32_t part, const char *format);
/* `written` becomes `read` with `card` in it, and `notes` what was said of that. */
void fixture_update(struct fixture *f, const struct card_image *card);
/* `file` becomes `written`. */
void fixture_accept(struct fixture *f);

#endif
