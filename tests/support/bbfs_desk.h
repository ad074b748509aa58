/* bbfs_desk.h - the iQue's file system over card.bin, with frames fetched only as they are wanted
 * and plans written straight into the file. */
#ifndef DEXC_TESTS_BBFS_DESK_H
#define DEXC_TESTS_BBFS_DESK_H

#include "dexc/card/fs.h"

struct desk {
    struct medium *card;
    struct plan *plan;
    struct listing listing;
    struct save save;
    struct lines lines;
    uint32_t fetched;
};

/* cmocka set-up and tear-down: a scratch folder with a small card, and a desk as the state. */
int desk_setup(void **state);
int desk_teardown(void **state);
#define desk_test(test) cmocka_unit_test_setup_teardown(test, desk_setup, desk_teardown)

/* Forgets all frames, after the test has changed or replaced the file. */
void desk_reopen(struct desk *desk, uint32_t blocks);
/* True if `status` asks for frames, which are then fetched, and the plan and lines begun afresh. */
bool desk_again(struct desk *desk, enum dx_status status);

enum dx_status desk_list(struct desk *desk, enum list_depth depth);
/* From a fresh listing. */
const struct entry *desk_entry(struct desk *desk, const char *name);
/* Into desk->save. */
enum dx_status desk_import(struct desk *desk, const char *file_name, const char *wanted_name,
                           struct bytes content);
/* These leave their steps in a new desk->plan. */
enum dx_status desk_add(struct desk *desk, bool replace);
enum dx_status desk_remove(struct desk *desk, const char *name);
void desk_apply(struct desk *desk);

/* Seeded bytes, which hold until the next call. */
struct bytes desk_noise(size_t size, uint64_t seed);

#endif
