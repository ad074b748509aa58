#include "screen_test.h"

#include <sys/wait.h>

#include "console/ps1/descriptor.h"
#include "dexc/base/text.h"

struct emulator terminal;

static void put_card(const char *path, struct save *saves, size_t count)
{
    struct buffer image = made_image(&ps1_card_type, saves, count);
    put_file(path, image.data, image.size);
    buffer_release(&image);
    for (size_t i = 0; i < count; i++)
        save_release(&saves[i]);
}

int screen_setup(void **state)
{
    if (scratch_setup(state) != 0)
        return -1;
    put_card("a.mcr",
             (struct save[]){ made_save(&ps1_card_type, ALPHA, 1, 1),
                              made_save(&ps1_card_type, BRAVO, 2, 2),
                              made_save(&ps1_card_type, CHARLIE, 1, 3) },
             3);
    put_card("b.mcr",
             (struct save[]){ made_save(&ps1_card_type, BRAVO, 1, 4),
                              made_save(&ps1_card_type, DELTA, 1, 5) },
             2);
    /* A demo that is killed leaves its folder behind. */
    const char *home = getenv("HOME");
    return home ? setenv("TMPDIR", home, 1) : -1;
}

int screen_teardown(void **state)
{
    emulator_stop(&terminal);
    unsetenv("TMPDIR");
    return scratch_teardown(state);
}

void launch_program(const struct emulator_options *options, const char *const *arguments)
{
    emulator_stop(&terminal);
    require(emulator_start(&terminal, options, arguments));
}

void launch_drives(void)
{
    launch(DRIVE_A, DRIVE_B);
    expect_text(CHARLIE);
    expect_text(DELTA);
}

void press(const char *keys)
{
    emulator_press(&terminal, keys);
}

void type(const char *text)
{
    emulator_type(&terminal, text);
}

static void check(bool met, const char *what, const char *detail)
{
    if (met)
        return;
    fputs(emulator_text(&terminal), stderr);
    fail_msg("waited in vain for %s %s", what, detail);
}

void expect_that(bool (*met)(struct emulator *, const void *), const void *context,
                 const char *what)
{
    check(emulator_wait(&terminal, met, context), what, "");
}

void expect_text(const char *text)
{
    check(emulator_wait_for(&terminal, text), "the text", text);
}

static bool lacks(struct emulator *emulator, const void *text)
{
    return !strstr(emulator_text(emulator), text);
}

void expect_gone(const char *text)
{
    check(emulator_wait(&terminal, lacks, text), "the end of", text);
}

void click_on(const char *text, int button)
{
    int x = 0;
    int y = 0;
    char report[64];
    expect_text(text);
    emulator_find(&terminal, text, &x, &y);
    text_format(report, sizeof report, "\033[<%d;%d;%dM\033[<%d;%d;%dm", button, x + 1, y + 1,
                button, x + 1, y + 1);
    type(report);
}

int cell_colour(const VTermColor *colour)
{
    if (colour->type & VTERM_COLOR_DEFAULT_MASK)
        return DEFAULT_COLOUR;
    if (VTERM_COLOR_IS_INDEXED(colour))
        return colour->indexed.idx;
    return RGB | colour->rgb.red << 16 | colour->rgb.green << 8 | colour->rgb.blue;
}

struct coloured {
    const char *text;
    int foreground;
    int background;
};

static bool has_colours(struct emulator *emulator, const void *context)
{
    const struct coloured *wanted = context;
    int x = 0;
    int y = 0;
    if (!emulator_find(emulator, wanted->text, &x, &y))
        return false;
    const VTermScreenCell cell = emulator_cell(emulator, x, y);
    return cell_colour(&cell.fg) == wanted->foreground &&
           cell_colour(&cell.bg) == wanted->background;
}

void expect_colours(const char *text, int foreground, int background)
{
    check(emulator_wait(&terminal, has_colours, &(struct coloured){ text, foreground, background }),
          "the colours of", text);
}

void expect_cursor_on(const char *text)
{
    expect_colours(text, BLACK, CYAN);
}

void expect_exit(int status)
{
    check(emulator_wait_for_exit(&terminal) && WIFEXITED(terminal.status) &&
              WEXITSTATUS(terminal.status) == status,
          "the program's end", "");
}

static bool file_is_there(struct emulator *emulator, const void *path)
{
    (void)emulator;
    return file_exists(path);
}

void expect_file(const char *path)
{
    check(emulator_wait(&terminal, file_is_there, path), "the file", path);
}

struct wanted_saves {
    const char *path;
    const char *name; /* NULL for any */
    size_t count;
};

static bool card_has(struct emulator *emulator, const void *context)
{
    const struct wanted_saves *wanted = context;
    struct buffer image = get_file(wanted->path);
    const struct strict_card card = strict_read(&ps1_card_type, buffer_bytes(&image));
    buffer_release(&image);
    (void)emulator;
    size_t count = 0;
    for (size_t i = 0; i < card.count; i++)
        count += !wanted->name || strcmp((const char *)card.saves[i].identity, wanted->name) == 0;
    return !card.rejected && count == wanted->count;
}

void expect_save_count(const char *path, size_t count)
{
    check(emulator_wait(&terminal, card_has, &(struct wanted_saves){ path, NULL, count }),
          "the number of saves on", path);
}

void expect_save(const char *path, const char *name, bool listed)
{
    check(emulator_wait(&terminal, card_has, &(struct wanted_saves){ path, name, listed }),
          listed ? "the coming of" : "the going of", name);
}

void put_settings(const char *name, const char *text)
{
    char config[PATH_MAX];
    char path[PATH_MAX];
    char folder[PATH_MAX];
    require(path_user_folder(USER_CONFIG, config) && path_join(config, name, path));
    path_parent(path, folder);
    assert_ok(folder_create(folder, &last_error));
    put_file(path, text, strlen(text));
}

const char *settings_path(void)
{
    static char path[PATH_MAX];
    char folder[PATH_MAX];
    require(path_user_folder(USER_CONFIG, folder) && path_join(folder, "settings.ini", path));
    return path;
}
