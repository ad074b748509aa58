#include "emulator.h"

#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>
#include <utf8proc.h>

#include "dexc/base/text.h"

enum { PATIENCE_SECONDS = 60, POLL_MS = 20 };

static const uint32_t right_half = (uint32_t)-1;

static int set_property(VTermProp property, VTermValue *value, void *context)
{
    struct emulator *emulator = context;
    if (property == VTERM_PROP_ALTSCREEN)
        emulator->alternate_screen = value->boolean;
    else if (property == VTERM_PROP_CURSORVISIBLE)
        emulator->cursor_visible = value->boolean;
    else if (property == VTERM_PROP_MOUSE)
        emulator->mouse = value->number != VTERM_PROP_MOUSE_NONE;
    return 1;
}

static void become(const char *terminal, const struct emulator_options *options,
                   const char *const *arguments)
{
    setsid();
    const int fd = open(terminal, O_RDWR);
    for (int standard = 0; standard <= STDERR_FILENO; standard++)
        dup2(fd, standard);
    close(fd);
    for (int number = 1; number < NSIG; number++)
        signal(number, SIG_DFL);
    unsetenv("NO_COLOR");
    unsetenv("LINES");
    unsetenv("COLUMNS");
    setenv("TERM", options->term ? options->term : "xterm-256color", 1);
    setenv("LC_ALL", options->locale ? options->locale : "C.UTF-8", 1);
    if (options->variable)
        putenv((char *)options->variable);
    execvp(arguments[0], (char *const *)arguments);
    _exit(127);
}

bool emulator_start(struct emulator *emulator, const struct emulator_options *options,
                    const char *const *arguments)
{
    static const VTermScreenCallbacks callbacks = { .settermprop = set_property };
    *emulator =
        (struct emulator){ .master = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC), .slave = -1 };
    const char *name =
        emulator->master >= 0 && unlockpt(emulator->master) == 0 ? ptsname(emulator->master) : NULL;
    if (!name)
        return false;
    emulator->slave = open(name, O_RDWR | O_NOCTTY | O_CLOEXEC);
    emulator->vterm = vterm_new(1, 1);
    vterm_set_utf8(emulator->vterm, 1);
    emulator_resize(emulator, options->width ? options->width : 80,
                    options->height ? options->height : 24);
    emulator->screen = vterm_obtain_screen(emulator->vterm);
    vterm_screen_set_callbacks(emulator->screen, &callbacks, emulator);
    vterm_screen_enable_altscreen(emulator->screen, 1);
    vterm_screen_reset(emulator->screen, 1);
    emulator->pid = fork();
    if (emulator->pid == 0)
        become(name, options, arguments);
    return emulator->pid > 0;
}

void emulator_stop(struct emulator *emulator)
{
    if (!emulator->vterm)
        return;
    if (emulator->pid > 0 && !emulator->exited) {
        kill(emulator->pid, SIGKILL);
        waitpid(emulator->pid, NULL, 0);
    }
    emulator_hang_up(emulator);
    close(emulator->slave);
    vterm_free(emulator->vterm);
    buffer_release(&emulator->received);
    buffer_release(&emulator->text);
    emulator->vterm = NULL;
}

void emulator_type(struct emulator *emulator, const char *bytes)
{
    if (emulator->master >= 0 && write(emulator->master, bytes, strlen(bytes)) < 0)
        emulator_hang_up(emulator);
}

/* libvterm 0.1 loses a character that comes in two pieces, and takes the empty field of
 * xterm-direct's 38:2::R:G:B for the red. */
static void show(struct emulator *emulator)
{
    const char *all = buffer_text(&emulator->received);
    size_t end = emulator->received.size;
    for (size_t back = 1; back <= 3 && back <= end - emulator->shown; back++) {
        if ((size_t)utf8proc_utf8class[(uint8_t)all[end - back]] > back) {
            end -= back;
            break;
        }
    }
    while (emulator->shown < end) {
        const char *start = all + emulator->shown;
        const char *colon = memchr(start, ':', end - emulator->shown);
        const size_t length = colon ? (size_t)(colon - start) + 1 : end - emulator->shown;
        const bool empty_field = colon && colon - all >= 4 && text_starts_with(colon - 4, "8:2::");
        vterm_input_write(emulator->vterm, start, length - empty_field);
        emulator->shown += length;
    }
}

size_t emulator_pump(struct emulator *emulator, int timeout)
{
    char chunk[16384];
    struct pollfd polled = { .fd = emulator->master, .events = POLLIN };
    const ssize_t count =
        poll(&polled, 1, timeout) > 0 ? read(emulator->master, chunk, sizeof chunk) : 0;
    if (count > 0) {
        buffer_append(&emulator->received, chunk, (size_t)count);
        show(emulator);
    }
    if (!emulator->holds_answers) {
        chunk[vterm_output_read(emulator->vterm, chunk, sizeof chunk - 1)] = '\0';
        if (chunk[0] != '\0')
            emulator_type(emulator, chunk);
    }
    return count > 0 ? (size_t)count : 0;
}

static void press_one(struct emulator *emulator, const char *key)
{
    static const char *const sequences[][2] = {
        { "Enter", "\r" },     { "Tab", "\t" },         { "Esc", "\033\033" },
        { "Space", " " },      { "Backspace", "\177" }, { "Up", "\033OA" },
        { "Down", "\033OB" },  { "Right", "\033OC" },   { "Left", "\033OD" },
        { "Home", "\033OH" },  { "End", "\033OF" },     { "Insert", "\033[2~" },
        { "PgUp", "\033[5~" }, { "PgDn", "\033[6~" },   { "F1", "\033OP" },
        { "F2", "\033OQ" },    { "F3", "\033OR" },      { "F4", "\033OS" },
        { "F5", "\033[15~" },  { "F6", "\033[17~" },    { "F7", "\033[18~" },
        { "F8", "\033[19~" },  { "F9", "\033[20~" },    { "F10", "\033[21~" },
    };
    for (size_t i = 0; i < ARRAY_LEN(sequences); i++) {
        if (strcmp(key, sequences[i][0]) == 0)
            key = sequences[i][1];
    }
    if (text_starts_with(key, "Ctrl-"))
        emulator_type(emulator, (char[]){ (char)(key[5] & 0x1F), '\0' });
    else if (text_starts_with(key, "Alt-"))
        emulator_type(emulator, (char[]){ '\033', key[4], '\0' });
    else
        emulator_type(emulator, key);
}

void emulator_press(struct emulator *emulator, const char *keys)
{
    while (*keys != '\0') {
        char key[32];
        const size_t length = strcspn(keys, " ");
        text_format(key, sizeof key, "%.*s", (int)length, keys);
        press_one(emulator, key);
        keys += length + strspn(keys + length, " ");
    }
}

void emulator_resize(struct emulator *emulator, int width, int height)
{
    const struct winsize size = { .ws_col = (unsigned short)width,
                                  .ws_row = (unsigned short)height };
    emulator->width = width;
    emulator->height = height;
    /* libvterm does not survive a wide character that a narrower screen cuts in two. */
    if (emulator->screen)
        vterm_input_write(emulator->vterm, "\033[H\033[2J", 7);
    vterm_set_size(emulator->vterm, height, width);
    ioctl(emulator->master, TIOCSWINSZ, &size);
}

void emulator_hang_up(struct emulator *emulator)
{
    if (emulator->master >= 0)
        close(emulator->master);
    emulator->master = -1;
}

VTermScreenCell emulator_cell(const struct emulator *emulator, int x, int y)
{
    VTermScreenCell cell = { .width = 1 };
    vterm_screen_get_cell(emulator->screen, (VTermPos){ .row = y, .col = x }, &cell);
    return cell;
}

const char *emulator_text(struct emulator *emulator)
{
    buffer_release(&emulator->text);
    for (int y = 0; y < emulator->height; y++) {
        for (int x = 0; x < emulator->width; x++) {
            const uint32_t character = emulator_cell(emulator, x, y).chars[0];
            uint8_t encoded[4];
            if (character != right_half)
                buffer_append(
                    &emulator->text, encoded,
                    (size_t)utf8proc_encode_char(character ? (int32_t)character : ' ', encoded));
        }
        buffer_printf(&emulator->text, "\n");
    }
    return buffer_text(&emulator->text);
}

bool emulator_find(struct emulator *emulator, const char *text, int *x, int *y)
{
    const char *all = emulator_text(emulator);
    const char *found = strstr(all, text);
    *x = *y = 0;
    for (const char *at = all; found && at < found; at++) {
        if (*at == '\n') {
            *x = 0;
            ++*y;
        } else if ((*at & 0xC0) != 0x80) {
            *x += emulator_cell(emulator, *x, *y).width;
        }
    }
    return found != NULL;
}

bool emulator_wait(struct emulator *emulator, bool (*met)(struct emulator *, const void *),
                   const void *context)
{
    const time_t limit = time(NULL) + PATIENCE_SECONDS;
    while (!met(emulator, context)) {
        const bool ended = emulator->exited;
        if (!ended)
            emulator->exited = waitpid(emulator->pid, &emulator->status, WNOHANG) > 0;
        if ((emulator_pump(emulator, POLL_MS) == 0 && ended) || time(NULL) > limit)
            return false;
    }
    return true;
}

static bool shows(struct emulator *emulator, const void *text)
{
    return strstr(emulator_text(emulator), text) != NULL;
}

bool emulator_wait_for(struct emulator *emulator, const char *text)
{
    return emulator_wait(emulator, shows, text);
}

static bool has_exited(struct emulator *emulator, const void *context)
{
    (void)context;
    return emulator->exited && emulator_pump(emulator, 0) == 0;
}

bool emulator_wait_for_exit(struct emulator *emulator)
{
    return emulator_wait(emulator, has_exited, NULL);
}
