/* bbfs_fixture.h - the iQue's file system over card.bin, with frames fetched only as they are
 * wanted and plans written straight into the file. */
#ifndef DEXC_TESTS_SUPPORT_BBFS_FIXTURE_H
#define DEXC_TESTS_SUPPORT_BBFS_FIXTURE_H

#include "dexc/card/fs.h"

struct bbfs_fixture {
    struct medium *card;
    struct plan *plan;
    struct listing listing;
    struct save save;
    struct lines lines;
    uint32_t fetched;
};

/* cmocka set-up and tear-down: a scratch folder with a small card, and a fixture as the state. */
int fixture_setup(void **state);
int fixture_teardown(void **state);
#define fixture_test(test) cmocka_unit_test_setup_teardown(test, fixture_setup, fixture_teardown)

/* Forgets all frames, after the test has changed or replaced the file. */
void fixture_reopen(struct bbfs_fixture *fixture, uint32_t blocks);
/* True if `status` asks for frames, which are then fetched, and the plan and lines begun afresh. */
bool fixture_fetch(struct bbfs_fixture *fixture, enum dx_status status);

enum dx_status fixture_list(struct bbfs_fixture *fixture, enum list_depth depth);
/* From a fresh listing. */
const struct entry *fixture_entry(struct bbfs_fixture *fixture, const char *name);
/* Into fixture->save. */
enum dx_status fixture_import(struct bbfs_fixture *fixture, const char *file_name,
                              const char *wanted_name, struct bytes content);
/* These leave their steps in a new fixture->plan. */
enum dx_status fixture_add(struct bbfs_fixture *fixture, bool replace);
enum dx_status fixture_remove(struct bbfs_fixture *fixture, const char *name);
void fixture_apply(struct bbfs_fixture *fixture);

/* Seeded bytes, which hold until the next call. */
struct bytes seeded_bytes(size_t size, uint64_t seed);

#endif
