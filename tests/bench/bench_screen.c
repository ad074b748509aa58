/* What the screen costs in time, bytes and memory at 80x24, beside mc where that is installed. */
#include <math.h>
#include <time.h>
#include <unistd.h>

#include "console/ps1/descriptor.h"
#include "dexc/base/text.h"
#include "support/screen_test.h"

enum {
    STARTS = 21,
    SAVES = 8,
    KEYS = 1000,
    FOLDER_FILES = 10000,
    QUIET_MS = 60,
    WATCH_MS = 4000,
    ICON_AT = 0x60, /* in a save: its palette and first frame */
    ICON_SIZE = 0xA0,
};

static const char mc_path[] = "/usr/bin/mc";
static const char *const mc[] = { mc_path, "files", "files", NULL };
static const char *const two_drives[] = { DEXC_PROGRAM, "sim:ps1:a.mcr", "sim:ps1:b.mcr", NULL };
static const char *const large_folder[] = { DEXC_PROGRAM, "large", "files", NULL };
static const struct emulator_options plain = { 0 };

static double now_ms(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec * 1e3 + (double)now.tv_nsec / 1e6;
}

static int compare_figures(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double percentile(double *figures, size_t count, size_t percent)
{
    qsort(figures, count, sizeof *figures, compare_figures);
    return figures[(count - 1) * percent / 100];
}

static size_t settle(int quiet_ms)
{
    size_t total = 0;
    for (size_t count = 1; count > 0; total += count)
        count = emulator_pump(&terminal, quiet_ms);
    return total;
}

static double bytes_a_second(void)
{
    const double start = now_ms();
    size_t total = 0;
    while (now_ms() - start < WATCH_MS)
        total += emulator_pump(&terminal, 10);
    return (double)total * 1000 / WATCH_MS;
}

static double time_to_show(const char *const *arguments, const char *text)
{
    double times[STARTS];
    for (size_t i = 0; i < STARTS; i++) {
        emulator_stop(&terminal);
        const double start = now_ms();
        launch_program(&plain, arguments);
        expect_text(text);
        times[i] = now_ms() - start;
    }
    return percentile(times, STARTS, 50);
}

static double bytes_a_move(void)
{
    size_t total = 0;
    settle(10 * QUIET_MS);
    for (int i = 0; i < 2 * (SAVES - 1); i++) {
        press(i < SAVES - 1 ? "Down" : "Up");
        total += settle(QUIET_MS);
    }
    return (double)total / (2 * (SAVES - 1));
}

static double key_to_output(const char *one_key, const char *other_key)
{
    static double times[KEYS];
    for (size_t i = 0; i < KEYS; i++) {
        const double start = now_ms();
        press(i % 2 == 0 ? one_key : other_key);
        require(emulator_pump(&terminal, 5000) > 0);
        times[i] = now_ms() - start;
        settle(3);
    }
    return percentile(times, KEYS, 99);
}

static double peak_mebibytes(void)
{
    char path[64];
    char line[128];
    double peak = NAN;
    text_format(path, sizeof path, "/proc/%d/status", terminal.pid);
    FILE *status = fopen(path, "r");
    require(status);
    while (fgets(line, sizeof line, status)) {
        if (text_starts_with(line, "VmHWM:"))
            peak = strtod(line + strlen("VmHWM:"), NULL) / 1024;
    }
    fclose(status);
    return peak;
}

/* All the saves have one icon, so that a cursor move sends everything but that. */
static void make_files(void)
{
    struct save saves[SAVES];
    assert_ok(folder_create("files", &last_error));
    assert_ok(folder_create("large", &last_error));
    for (size_t i = 0; i < SAVES; i++) {
        static const char *const games[SAVES] = { "RALLY",  "KNIGHT", "NEKO",  "POND",
                                                  "KEEPER", "KETTLE", "RAMEN", "MOTEL" };
        char name[32];
        text_format(name, sizeof name, "%s-%05zu%s", i % 2 ? "BESLES" : "BASCUS", 1237 * i,
                    games[i]);
        saves[i] = made_save(&ps1_card_type, name, 1 + i % 2, i);
        memmove(saves[i].payload.data + ICON_AT, saves[0].payload.data + ICON_AT, ICON_SIZE);
        text_format(name, sizeof name, "files/%s", games[i]);
        put_file(name, "", 0);
    }
    struct buffer image = made_image(&ps1_card_type, saves, SAVES);
    put_file("a.mcr", image.data, image.size);
    put_file("b.mcr", image.data, image.size);
    put_file("c.mcr", image.data, image.size);
    for (size_t i = 0; i < FOLDER_FILES; i++) {
        char name[32];
        text_format(name, sizeof name, "large/card-%05zu.mcr", i);
        require(link("c.mcr", name) == 0);
    }
    buffer_release(&image);
    for (size_t i = 0; i < SAVES; i++)
        save_release(&saves[i]);
    put_settings("settings.ini", "animation = no\n");
}

struct figures {
    double first_paint;
    double move;
    double key;
    double idle;
    double memory;
};

static struct figures measure_mc(void)
{
    if (access(mc_path, X_OK) != 0)
        return (struct figures){ NAN, NAN, NAN, NAN, NAN };
    struct figures figures = { .first_paint = time_to_show(mc, "Quit") };
    figures.move = bytes_a_move();
    figures.key = key_to_output("Down", "Up");
    figures.idle = bytes_a_second();
    figures.memory = peak_mebibytes();
    return figures;
}

static void print_row(const char *what, const char *unit, double ours, double theirs,
                      const char *goal)
{
    char other[16] = "-";
    if (!isnan(theirs))
        text_format(other, sizeof other, "%.1f", theirs);
    printf("%-48s %-5s %7.1f %7s  %s\n", what, unit, ours, other, goal);
    fflush(stdout);
}

static void measure_drives(const struct figures *other)
{
    print_row("First paint, median", "ms", time_to_show(two_drives, "Quit"), other->first_paint,
              "half of mc's");
    expect_text("3 free ─┘└");
    settle(1000);
    press("F2 Tab F2 Tab");
    expect_text("left");
    print_row("Progress of two backups", "B/s", bytes_a_second(), NAN, "under 1000");
    print_row("Key to output during them, 99th percentile", "ms", key_to_output("Down", "Up"),
              other->key, "under 5");
    require(strstr(emulator_text(&terminal), "left"));
    expect_gone("% reading");
    settle(1000);
    print_row("Cursor move, the icon aside", "B", bytes_a_move(), other->move, "at most 300");
    print_row("Idle, with animation off", "B/s", bytes_a_second(), other->idle, "0");
    print_row("Peak memory with two cards", "MiB", peak_mebibytes(), other->memory, "under 8");
}

static void measure_folder(void)
{
    print_row("Folder of 10,000 cards: first screen, median", "ms",
              time_to_show(large_folder, "card-00007"), NAN, "under 100");
    print_row("Page down through it, 99th percentile", "ms", key_to_output("PgDn", "PgDn"), NAN,
              "");
    print_row("Peak memory after that", "MiB", peak_mebibytes(), NAN, "under 50");
}

int main(void)
{
    void *state = NULL;
    if (screen_setup(&state) != 0)
        return EXIT_FAILURE;
    make_files();
    const struct figures other = measure_mc();
    printf("%-54s %7s %7s  %s\n", "The screen", "dexc", "mc", "goal");
    measure_drives(&other);
    measure_folder();
    return screen_teardown(&state);
}
