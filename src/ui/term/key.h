/* key.h - keys, clicks, and the names of keys. */
#ifndef DEXC_UI_TERM_KEY_H
#define DEXC_UI_TERM_KEY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A key is a Unicode character or one of these, with any of the modifiers. */
enum {
    K_NONE = 0,
    K_ESCAPE = 0x110000,
    K_ENTER,
    K_TAB,
    K_BACKSPACE,
    K_UP,
    K_DOWN,
    K_LEFT,
    K_RIGHT,
    K_HOME,
    K_END,
    K_PAGE_UP,
    K_PAGE_DOWN,
    K_INSERT,
    K_DELETE,
    K_CLICK,
    K_DOUBLE_CLICK,
    K_RIGHT_CLICK,
    K_WHEEL_UP,
    K_WHEEL_DOWN,
    K_F0, /* F1 is K_F0 + 1, up to F12 */

    K_SHIFT = 1 << 24,
    K_ALT = 1 << 25,
    K_CTRL = 1 << 26,
    K_AFTER_CTRL_X = 1 << 27,
};

enum { FUNCTION_KEYS = 12, KEY_NAME_SIZE = 40 };

struct input {
    uint32_t key;
    int x; /* of the mouse */
    int y;
    uint32_t alternative; /* another key that this terminal sends alike, or K_NONE */
};

bool key_is_text(uint32_t key);
bool key_is_mouse(uint32_t key);
/* Does it close a dialog or a menu? */
bool key_cancels(uint32_t key);
/* "Ctrl-x j", "Shift-F2" and the like, in any letter case. K_NONE if there is no such key. */
uint32_t key_parse(const char *name);
void key_name(uint32_t key, char out[KEY_NAME_SIZE]);

#endif
