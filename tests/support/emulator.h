/* emulator.h - a program on a pty, seen through libvterm as a user would see it. */
#ifndef DEXC_TESTS_EMULATOR_H
#define DEXC_TESTS_EMULATOR_H

#include <sys/types.h>
#include <vterm.h>

#include "dexc/base/bytes.h"

/* Zero gives an 80x24 xterm-256color in UTF-8. */
struct emulator_options {
    const char *term;
    const char *locale;
    int width;
    int height;
    const char *variable; /* "NAME=value" */
};

struct emulator {
    int master;
    int slave; /* kept for its modes */
    pid_t pid;
    bool exited;
    int status; /* as waitpid gives it */
    VTerm *vterm;
    VTermScreen *screen;
    int width;
    int height;
    struct buffer received; /* everything so far */
    size_t shown;           /* how much of it the screen has */
    struct buffer text;
    bool holds_answers; /* to the program's requests for its status, as a slow link does */
    bool alternate_screen;
    bool cursor_visible;
    bool mouse;
};

/* `arguments` ends with NULL. The emulator must not move afterwards. */
bool emulator_start(struct emulator *emulator, const struct emulator_options *options,
                    const char *const *arguments);
/* Kills the program if it is still running. */
void emulator_stop(struct emulator *emulator);

/* Shows what arrives within so many milliseconds, and returns at once when something has. */
size_t emulator_pump(struct emulator *emulator, int timeout);
void emulator_type(struct emulator *emulator, const char *bytes);
/* Keys by name, separated by spaces, as an xterm sends them: "F5 Ctrl-x d Alt-z Enter". */
void emulator_press(struct emulator *emulator, const char *keys);
void emulator_resize(struct emulator *emulator, int width, int height);
/* Closes the terminal's side, as a dropped connection does. */
void emulator_hang_up(struct emulator *emulator);

/* The rows, each with a newline. It holds until the next call. */
const char *emulator_text(struct emulator *emulator);
/* Where the text first is. */
bool emulator_find(struct emulator *emulator, const char *text, int *x, int *y);
VTermScreenCell emulator_cell(const struct emulator *emulator, int x, int y);

/* Each is false once it has waited far longer than anything should take. */
bool emulator_wait(struct emulator *emulator, bool (*met)(struct emulator *, const void *),
                   const void *context);
bool emulator_wait_for(struct emulator *emulator, const char *text);
bool emulator_wait_for_exit(struct emulator *emulator);

#endif
