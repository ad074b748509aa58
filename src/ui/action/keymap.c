#include "keymap.h"

#include <string.h>

#include "dexc/base/text.h"

enum { MOST_KEYS_EACH = 8 };

static bool is_for_viewer(const struct action *action)
{
    return action->group == GROUP_VIEWER;
}

static enum dx_status parse_keys(const char *list, uint32_t keys[MOST_KEYS_EACH], size_t *count,
                                 struct dx_error *err)
{
    *count = 0;
    if (text_has_word("none", list))
        return DX_OK;
    for (list += strspn(list, ", \t"); *list != '\0'; list += strspn(list, ", \t")) {
        size_t length = strcspn(list, ",");
        while (list[length - 1] == ' ' || list[length - 1] == '\t')
            length--;
        char name[KEY_NAME_SIZE];
        text_format(name, sizeof name, "%.*s", (int)length, list);
        const uint32_t key = key_parse(name);
        if (key == K_NONE)
            return DX_FAIL(err, DX_ERR_FORMAT, "there is no key \"%s\"", name);
        if (*count == MOST_KEYS_EACH)
            return DX_FAIL(err, DX_ERR_FORMAT, "a request can have %d keys", MOST_KEYS_EACH);
        keys[(*count)++] = key;
        list += length;
    }
    return DX_OK;
}

static bool is_displaced(const struct binding *binding, const struct action *action,
                         const uint32_t *keys, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (binding->key == keys[i] && is_for_viewer(binding->action) == is_for_viewer(action))
            return true;
    }
    return binding->action == action;
}

enum dx_status keymap_bind(struct keymap *keymap, const struct action *action, const char *keys,
                           struct dx_error *err)
{
    uint32_t parsed[MOST_KEYS_EACH];
    size_t count = 0;
    DX_TRY(parse_keys(keys, parsed, &count, err));
    if (keymap->count + count > MOST_BINDINGS)
        return DX_FAIL(err, DX_ERR_FULL, "at most %d keys can be bound", MOST_BINDINGS);
    size_t kept = 0;
    for (size_t i = 0; i < keymap->count; i++) {
        if (!is_displaced(&keymap->bindings[i], action, parsed, count))
            keymap->bindings[kept++] = keymap->bindings[i];
    }
    for (size_t i = 0; i < count; i++)
        keymap->bindings[kept++] = (struct binding){ parsed[i], action };
    keymap->count = kept;
    return DX_OK;
}

void keymap_reset(struct keymap *keymap, const struct action *actions)
{
    keymap->actions = actions;
    keymap->count = 0;
    for (const struct action *action = actions; action->name; action++)
        keymap_bind(keymap, action, action->keys, NULL);
}

const struct action *keymap_action(const struct keymap *keymap, const char *name)
{
    const struct action *action = keymap->actions;
    while (action->name && strcmp(action->name, name) != 0)
        action++;
    return action->name ? action : NULL;
}

const struct action *keymap_find(const struct keymap *keymap, uint32_t key, bool in_viewer)
{
    for (size_t i = 0; i < keymap->count; i++) {
        const struct binding *binding = &keymap->bindings[i];
        if (binding->key == key && is_for_viewer(binding->action) == in_viewer)
            return binding->action;
    }
    return NULL;
}

enum motion keymap_motion(const struct keymap *keymap, uint32_t key)
{
    if (key == K_WHEEL_UP || key == K_WHEEL_DOWN)
        return key == K_WHEEL_UP ? MOTION_UP : MOTION_DOWN;
    const struct action *action = keymap_find(keymap, key, false);
    return action ? action->motion : MOTION_NONE;
}

uint32_t keymap_key(const struct keymap *keymap, const struct action *action, size_t index)
{
    for (size_t i = 0; i < keymap->count; i++) {
        if (keymap->bindings[i].action == action && index-- == 0)
            return keymap->bindings[i].key;
    }
    return K_NONE;
}
