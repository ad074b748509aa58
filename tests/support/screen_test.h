/* screen_test.h - for tests that work the real program by its keys. Every check waits until it
 * holds, and shows the screen if it never does. */
#ifndef DEXC_TESTS_SCREEN_TEST_H
#define DEXC_TESTS_SCREEN_TEST_H

#include "cards.h"
#include "emulator.h"
#include "unit.h"

/* In the scratch folder, a.mcr holds ALPHA (1 block), BRAVO (2) and CHARLIE (1), and b.mcr holds
 * another BRAVO (1) and DELTA (1). */
#define ALPHA "BASLUS-00001ALPHA"
#define BRAVO "BESLES-00002BRAVO"
#define CHARLIE "BISLPS-00003CHARLIE"
#define DELTA "BASLUS-00004DELTA"
#define DRIVE_A "sim:ps1:a.mcr,speed=0"
#define DRIVE_B "sim:ps1:b.mcr,speed=0"

enum { BLACK, RED, GREEN, YELLOW, BLUE, MAGENTA, CYAN, WHITE, BRIGHT };
enum { DEFAULT_COLOUR = -1, RGB = 1 << 24 };

extern struct emulator terminal;

int screen_setup(void **state);
int screen_teardown(void **state);
#define screen_test(test) cmocka_unit_test_setup_teardown(test, screen_setup, screen_teardown)

/* Starts dexc with these arguments, in place of any that is running. */
#define launch_on(options, ...)                                                                    \
    launch_program(options, (const char *const[]){ DEXC_PROGRAM, __VA_ARGS__, NULL })
#define launch(...) launch_on(&(struct emulator_options){ 0 }, __VA_ARGS__)
void launch_program(const struct emulator_options *options, const char *const *arguments);
/* With a.mcr and b.mcr listed in the panes. */
void launch_drives(void);

void press(const char *keys);
void type(const char *text);
/* A left click on the text, or with 2 a right click. */
void click_on(const char *text, int button);
void expect_text(const char *text);
void expect_gone(const char *text);
/* The colours of the text's first character: a palette index, RGB | 0xRRGGBB or DEFAULT_COLOUR. */
void expect_colours(const char *text, int foreground, int background);
/* As the classic theme shows it. */
void expect_cursor_on(const char *text);
void expect_that(bool (*met)(struct emulator *, const void *), const void *context,
                 const char *what);
void expect_exit(int status);
void expect_file(const char *path);
/* Until the raw PlayStation card lists just so many saves, or does or does not list this one. */
void expect_save_count(const char *path, size_t count);
void expect_save(const char *path, const char *name, bool listed);

int cell_colour(const VTermColor *colour);
const char *settings_path(void);
void put_settings(const char *name, const char *text);

#endif
