#include "terminal.h"

#include <errno.h>
#include <fcntl.h>
#include <langinfo.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include "keyboard.h"
#include "renderer.h"

/* sshd and TCP take megabytes before a write would block, so after a large frame the terminal is
 * asked for its status: the answer shows that the frame has arrived. */
enum { LARGE_FRAME = 512, URGENT_ALLOWANCE = 8192, LARGEST_SIDE = 1000 };
enum { SIGNAL_STACK_SIZE = 64 * 1024 };

static const char ask_status[] = "\033[5n";
static const char mouse_on[] = "\033[?1000h\033[?1006h";
static const char mouse_off[] = "\033[?1006l\033[?1000l";
static const int64_t answer_limit = SECONDS(3);
static const int64_t first_answer_limit = MILLISECONDS(150);
static const int64_t closing_limit = SECONDS(2);
static const int64_t foreground_check_period = MILLISECONDS(200);
static const int fatal_signals[] = { SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT };

struct terminal {
    struct loop *loop;
    int fd;
    struct termios original;
    struct renderer *renderer;
    struct key_table key_table;
    struct keyboard keyboard;
    struct watch watch;
    struct buffer unsent;
    struct buffer reset_codes;
    struct sigaction old_actions[ARRAY_LEN(fatal_signals)];
    stack_t old_stack;
    bool gone;
    bool in_background; /* the shell has the terminal */
    struct timer foreground_check;
    bool wants_mouse;
    bool mouse;
    bool answers;              /* it has answered a request for its status */
    bool asked;                /* one is open */
    struct timer answer_timer; /* runs while its answer is still expected */
    size_t unconfirmed;        /* bytes since the last request */
};

static struct terminal *open_terminal; /* for on_fatal_signal */

static void send_unsent(struct terminal *terminal);

void terminal_hang_up(struct terminal *terminal)
{
    terminal->gone = true;
    watch_stop(&terminal->watch);
    timer_stop(&terminal->answer_timer);
    timer_stop(&terminal->foreground_check);
    keyboard_reset(&terminal->keyboard);
}

bool terminal_gone(const struct terminal *terminal)
{
    return terminal->gone;
}

static void on_ready(void *context, short happened)
{
    struct terminal *terminal = context;
    if (happened & (POLLHUP | POLLERR | POLLNVAL) ||
        (happened & POLLIN && !keyboard_read(&terminal->keyboard, terminal->fd)))
        terminal_hang_up(terminal);
    else if (happened & POLLOUT)
        send_unsent(terminal);
}

static void send_unsent(struct terminal *terminal)
{
    struct buffer *unsent = &terminal->unsent;
    if (terminal->gone || terminal->in_background)
        return;
    const ssize_t count = unsent->size > 0 ? write(terminal->fd, unsent->data, unsent->size) : 0;
    if (count < 0 && errno != EAGAIN && errno != EINTR) {
        terminal_hang_up(terminal);
        return;
    }
    if (count > 0) {
        memmove(unsent->data, unsent->data + count, unsent->size - (size_t)count);
        buffer_truncate(unsent, unsent->size - (size_t)count);
    }
    watch_start(terminal->loop, &terminal->watch, terminal->fd,
                unsent->size > 0 ? POLLIN | POLLOUT : POLLIN, on_ready, terminal);
}

static void release_fatal_signals(const struct terminal *terminal)
{
    for (size_t i = 0; i < ARRAY_LEN(fatal_signals); i++)
        sigaction(fatal_signals[i], &terminal->old_actions[i], NULL);
}

static void on_fatal_signal(int number)
{
    const ssize_t written =
        write(open_terminal->fd, open_terminal->reset_codes.data, open_terminal->reset_codes.size);
    (void)written;
    tcsetattr(open_terminal->fd, TCSANOW, &open_terminal->original);
    release_fatal_signals(open_terminal);
    raise(number);
}

/* On a stack of its own, since the cause may be that the usual one is full. */
static void catch_fatal_signals(struct terminal *terminal)
{
    static uint8_t stack[SIGNAL_STACK_SIZE];
    const struct sigaction action = { .sa_handler = on_fatal_signal, .sa_flags = SA_ONSTACK };
    open_terminal = terminal;
    sigaltstack(&(stack_t){ .ss_sp = stack, .ss_size = sizeof stack }, &terminal->old_stack);
    for (size_t i = 0; i < ARRAY_LEN(fatal_signals); i++)
        sigaction(fatal_signals[i], &action, &terminal->old_actions[i]);
}

static void set_raw(struct terminal *terminal)
{
    struct termios raw = terminal->original;
    cfmakeraw(&raw);
    raw.c_cflag = terminal->original.c_cflag; /* a serial console keeps its framing */
    tcsetattr(terminal->fd, TCSANOW, &raw);
}

/* A descriptor of its own, since O_NONBLOCK on a shared one would reach the shell. */
static enum dx_status open_own(struct terminal *terminal, struct dx_error *err)
{
    enum { FLAGS = O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC };
    if (!isatty(STDIN_FILENO) || !isatty(STDOUT_FILENO))
        return DX_FAIL_ADVISING(
            err, DX_ERR_USAGE,
            "over SSH use ssh -t; dexc --help lists the commands, which need none",
            "the two panes need a terminal");
    const char *name = ttyname(STDOUT_FILENO);
    terminal->fd = name ? open(name, FLAGS) : -1;
    if (terminal->fd < 0)
        terminal->fd = open("/dev/tty", FLAGS);
    if (terminal->fd < 0 || tcgetattr(terminal->fd, &terminal->original) != 0)
        return DX_FAIL(err, DX_ERR_IO, "cannot open the terminal: %s", strerror(errno));
    return DX_OK;
}

static void destroy(struct terminal *terminal)
{
    terminal_hang_up(terminal);
    renderer_destroy(terminal->renderer);
    if (terminal->fd >= 0)
        close(terminal->fd);
    buffer_release(&terminal->unsent);
    buffer_release(&terminal->reset_codes);
    free(terminal);
}

enum dx_status terminal_open(struct loop *loop, struct terminal **out, struct dx_error *err)
{
    struct terminal *terminal = calloc(1, sizeof *terminal);
    if (!terminal)
        return DX_NO_MEMORY(err);
    *terminal = (struct terminal){ .loop = loop,
                                   .fd = -1,
                                   .keyboard = { .loop = loop, .table = &terminal->key_table } };
    enum dx_status status = open_own(terminal, err);
    if (status == DX_OK)
        status = renderer_create(&terminal->renderer, err);
    if (status != DX_OK) {
        destroy(terminal);
        return status;
    }
    key_table_fill(&terminal->key_table, renderer_capability);
    if (renderer_capability("kmous"))
        buffer_printf(&terminal->reset_codes, "%s", mouse_off);
    renderer_reset_codes(&terminal->reset_codes);
    catch_fatal_signals(terminal);
    set_raw(terminal);
    send_unsent(terminal);
    *out = terminal;
    return DX_OK;
}

static void switch_mouse(struct terminal *terminal, bool on)
{
    if (on != terminal->mouse && renderer_capability("kmous")) {
        terminal->mouse = on;
        buffer_printf(&terminal->unsent, "%s", on ? mouse_on : mouse_off);
    }
    send_unsent(terminal);
}

static void do_nothing(void *context)
{
    (void)context;
}

/* Waits for an open status request too: a late answer would be typed into the shell. */
static void restore_terminal(struct terminal *terminal)
{
    switch_mouse(terminal, false);
    renderer_leave(terminal->renderer, &terminal->unsent);
    send_unsent(terminal);
    struct timer limit = { 0 };
    timer_start(terminal->loop, &limit, closing_limit, do_nothing, NULL);
    while (!terminal->gone && timer_running(&limit) &&
           (terminal->unsent.size > 0 || timer_running(&terminal->answer_timer))) {
        struct input ignored;
        loop_turn(terminal->loop);
        while (terminal_next_input(terminal, 0, &ignored))
            continue;
    }
    timer_stop(&limit);
    keyboard_reset(&terminal->keyboard);
    tcsetattr(terminal->fd, TCSANOW, &terminal->original);
}

void terminal_close(struct terminal *terminal)
{
    if (!terminal)
        return;
    /* SIGHUP can also come from `kill`, with the terminal still there. */
    terminal->gone = false;
    if (!terminal->in_background)
        restore_terminal(terminal);
    release_fatal_signals(terminal);
    sigaltstack(&terminal->old_stack, NULL);
    open_terminal = NULL;
    destroy(terminal);
}

void terminal_suspend(struct terminal *terminal, bool whole_group)
{
    if (!terminal->in_background)
        restore_terminal(terminal);
    struct sigaction ours;
    sigaction(SIGTSTP, &(struct sigaction){ .sa_handler = SIG_DFL }, &ours);
    kill(whole_group ? 0 : getpid(), SIGTSTP);
    sigaction(SIGTSTP, &ours, NULL);
}

/* A shell sends no signal when it brings a running job to the foreground. */
static void check_foreground(void *context)
{
    (void)context;
    raise(SIGCONT);
}

void terminal_refresh(struct terminal *terminal)
{
    const pid_t foreground = tcgetpgrp(terminal->fd);
    terminal->in_background = foreground > 0 && foreground != getpgrp();
    if (terminal->in_background) {
        watch_stop(&terminal->watch);
        timer_start(terminal->loop, &terminal->foreground_check, foreground_check_period,
                    check_foreground, NULL);
        return;
    }
    set_raw(terminal);
    renderer_invalidate(terminal->renderer);
    switch_mouse(terminal, terminal->wants_mouse);
}

void terminal_use_mouse(struct terminal *terminal, bool wanted)
{
    terminal->wants_mouse = wanted;
    switch_mouse(terminal, wanted);
}

bool terminal_fit(struct terminal *terminal, struct canvas *canvas)
{
    struct winsize size = { 0 };
    if (ioctl(terminal->fd, TIOCGWINSZ, &size) != 0 || size.ws_col == 0 || size.ws_row == 0)
        size = (struct winsize){ .ws_col = 80, .ws_row = 24 };
    canvas->depth = renderer_depth(terminal->renderer);
    canvas->utf8 = strcmp(nl_langinfo(CODESET), "UTF-8") == 0;
    return canvas_resize(canvas, DX_MIN(size.ws_col, LARGEST_SIDE),
                         DX_MIN(size.ws_row, LARGEST_SIDE));
}

bool terminal_ready(const struct terminal *terminal, bool urgent)
{
    if (terminal->gone || terminal->in_background || terminal->unsent.size > 0)
        return false;
    if (!terminal->answers || !timer_running(&terminal->answer_timer))
        return true;
    return urgent && terminal->unconfirmed < URGENT_ALLOWANCE;
}

void terminal_show(struct terminal *terminal, const struct canvas *canvas)
{
    const size_t before = terminal->unsent.size;
    renderer_render(terminal->renderer, canvas, &terminal->unsent);
    terminal->unconfirmed += terminal->unsent.size - before;
    if (terminal->unconfirmed >= LARGE_FRAME && !terminal->asked) {
        buffer_printf(&terminal->unsent, "%s", ask_status);
        terminal->asked = true;
        terminal->unconfirmed = 0;
        timer_start(terminal->loop, &terminal->answer_timer,
                    terminal->answers ? answer_limit : first_answer_limit, do_nothing, NULL);
    }
    if (terminal->unsent.failed) {
        buffer_release(&terminal->unsent);
        renderer_invalidate(terminal->renderer);
    }
    send_unsent(terminal);
}

bool terminal_next_input(struct terminal *terminal, int64_t escape_delay, struct input *out)
{
    while (keyboard_next(&terminal->keyboard, escape_delay, out)) {
        if (out->key == K_STATUS_REPORT) {
            terminal->answers = true;
            terminal->asked = false;
            timer_stop(&terminal->answer_timer);
        } else if (out->key != K_NONE) {
            return true;
        }
    }
    return false;
}
