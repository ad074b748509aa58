#include "keyboard.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

enum { ESC = 0x1B };

static const int64_t shortest_escape_delay = MILLISECONDS(80);
static const int64_t sequence_wait = SECONDS(1);
/* People who type Esc Esc or Esc 0 to close a dialog must not have the second key act too. */
static const int64_t second_key_time = MILLISECONDS(600);
static const int64_t double_click_time = MILLISECONDS(400);

bool keyboard_read(struct keyboard *keyboard, int fd)
{
    const size_t room = sizeof keyboard->bytes - keyboard->size;
    if (room == 0)
        return true;
    const ssize_t count = read(fd, keyboard->bytes + keyboard->size, room);
    if (count <= 0)
        return count < 0 && (errno == EAGAIN || errno == EINTR);
    if (keyboard->size == 0) {
        keyboard->follows_escape =
            keyboard->quick_escape_at != 0 &&
            loop_now(keyboard->loop) - keyboard->quick_escape_at < second_key_time;
    }
    keyboard->size += (size_t)count;
    return true;
}

static void time_out(void *context)
{
    struct keyboard *keyboard = context;
    keyboard->timed_out = true;
}

static void consume(struct keyboard *keyboard, size_t length)
{
    keyboard->size -= length;
    memmove(keyboard->bytes, keyboard->bytes + length, keyboard->size);
}

/* A status report can arrive between Esc and its digit, so it is taken ahead of the Esc. */
static bool take_report(struct keyboard *keyboard, struct input *out)
{
    if (keyboard->size < 2 || keyboard->bytes[0] != ESC)
        return false;
    const struct bytes rest = { keyboard->bytes + 1, keyboard->size - 1 };
    const size_t length = decode_input(keyboard->table, rest, false, out);
    if (length == 0 || out->key != K_STATUS_REPORT)
        return false;
    consume(keyboard, length);
    keyboard->bytes[0] = ESC;
    return true;
}

static void note_click(struct keyboard *keyboard, struct input *click)
{
    const int64_t now = loop_now(keyboard->loop);
    const struct input *last = &keyboard->last_click;
    if (last->key == K_CLICK && last->x == click->x && last->y == click->y &&
        now - keyboard->last_click_at < double_click_time)
        click->key = K_DOUBLE_CLICK;
    keyboard->last_click = *click;
    keyboard->last_click_at = now;
}

bool keyboard_next(struct keyboard *keyboard, int64_t escape_delay, struct input *out)
{
    if (take_report(keyboard, out))
        return true;
    const bool lone_escape = keyboard->size == 1 && keyboard->bytes[0] == ESC;
    const size_t length =
        decode_input(keyboard->table, (struct bytes){ keyboard->bytes, keyboard->size },
                     keyboard->timed_out, out);
    if (length == 0) {
        const int64_t wait =
            lone_escape ? DX_MAX(escape_delay, shortest_escape_delay) : sequence_wait;
        if (keyboard->size > 0 && (!lone_escape || !timer_running(&keyboard->timer)))
            timer_start(keyboard->loop, &keyboard->timer, wait, time_out, keyboard);
        return false;
    }
    consume(keyboard, length);
    timer_stop(&keyboard->timer);
    keyboard->timed_out = false;
    if (out->key == K_STATUS_REPORT)
        return true;
    if (keyboard->follows_escape && escape_delay > 0 && (lone_escape || out->key == '0'))
        out->key = K_NONE;
    keyboard->follows_escape = false;
    keyboard->quick_escape_at = lone_escape && escape_delay == 0 ? loop_now(keyboard->loop) : 0;
    if (out->key == K_CLICK)
        note_click(keyboard, out);
    return true;
}

void keyboard_reset(struct keyboard *keyboard)
{
    timer_stop(&keyboard->timer);
    *keyboard = (struct keyboard){ .loop = keyboard->loop, .table = keyboard->table };
}
