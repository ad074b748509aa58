/* unit.h - cmocka, and the few things that every test wants. */
#ifndef DEXC_TESTS_UNIT_H
#define DEXC_TESTS_UNIT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "dexc/base/facts.h"
#include "dexc/base/file.h"
#include "dexc/base/lines.h"

/* Unlike cmocka's own checks, static analysis knows that this one does not come back. */
#define require(condition)                                                                         \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            fail_msg("%s", #condition);                                                            \
            abort();                                                                               \
        }                                                                                          \
    } while (0)

/* For calls that are given &last_error: a failure shows its message. */
extern struct dx_error last_error;
#define assert_ok(call) check_status((call), DX_OK, NULL, __FILE__, __LINE__)
#define assert_fails(call, status, words)                                                          \
    check_status((call), (status), (words), __FILE__, __LINE__)
#define assert_contains(text, part) check_contains((text), (part), __FILE__, __LINE__)
void check_status(enum dx_status got, enum dx_status wanted, const char *words, const char *file,
                  int line);
void check_contains(const char *text, const char *part, const char *file, int line);
/* Is `part` somewhere in one of the lines? */
bool lines_mention(const struct lines *lines, const char *part);
/* What a user reads beside `label`, or NULL. It holds until the next call. */
const char *shown_fact(const struct facts *facts, const char *label);

/* cmocka set-up and tear-down: a new scratch folder, which is the working folder, HOME and the
 * parent of all XDG folders meanwhile. */
int scratch_setup(void **state);
int scratch_teardown(void **state);
#define scratch_test(test) cmocka_unit_test_setup_teardown(test, scratch_setup, scratch_teardown)

void put_file(const char *path, const void *data, size_t size);
/* The caller releases it. */
struct buffer get_file(const char *path);
/* "49 41 49" or "494149" as bytes. It holds until eight more calls. */
struct bytes hex(const char *digits);

/* Seeded, and the same on every machine. */
uint32_t random_below(uint64_t *state, uint32_t limit);
void random_fill(uint64_t *state, uint8_t *out, size_t size);

#endif
