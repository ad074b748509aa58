#include "theme.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "dexc/base/file.h"
#include "dexc/base/text.h"
#include "ini_file.h"

/* As a theme writes a colour: one of these, a palette index, or RGB_FLAG | 0xRRGGBB. */
enum { COLOUR_INHERITED = -2, RGB_FLAG = 1 << 24, BRIGHT = 8, ANSI_WHITE = 7, DEEPEST_BASE = 8 };

static const struct built_in {
    const char *name;
    const char *text;
} built_ins[] = {
#include "built_in_themes.inc"
};

static const struct {
    const char *name;
    enum role parent;
} roles[ROLE_COUNT] = {
    [ROLE_PANEL] = { "panel", ROLE_PANEL },
    [ROLE_FRAME] = { "frame", ROLE_PANEL },
    [ROLE_TITLE] = { "title", ROLE_PANEL },
    [ROLE_CURSOR] = { "cursor", ROLE_PANEL },
    [ROLE_ACTIVE_TITLE] = { "active_title", ROLE_CURSOR },
    [ROLE_HEADER] = { "header", ROLE_PANEL },
    [ROLE_MARKED] = { "marked", ROLE_PANEL },
    [ROLE_MARKED_CURSOR] = { "marked_cursor", ROLE_CURSOR },
    [ROLE_FOLDER] = { "folder", ROLE_PANEL },
    [ROLE_CARD] = { "card", ROLE_PANEL },
    [ROLE_FAINT] = { "faint", ROLE_PANEL },
    [ROLE_DELETED] = { "deleted", ROLE_FAINT },
    [ROLE_DAMAGED] = { "damaged", ROLE_PANEL },
    [ROLE_HEADING] = { "heading", ROLE_PANEL },
    [ROLE_LABEL] = { "label", ROLE_FAINT },
    [ROLE_MAP_USED] = { "map_used", ROLE_PANEL },
    [ROLE_MAP_CURRENT] = { "map_current", ROLE_MARKED },
    [ROLE_MENU] = { "menu", ROLE_PANEL },
    [ROLE_MENU_BAR] = { "menu_bar", ROLE_MENU },
    [ROLE_MENU_HOTKEY] = { "menu_hotkey", ROLE_MENU },
    [ROLE_MENU_DISABLED] = { "menu_disabled", ROLE_MENU },
    [ROLE_MENU_CURSOR] = { "menu_cursor", ROLE_CURSOR },
    [ROLE_DIALOG] = { "dialog", ROLE_PANEL },
    [ROLE_DIALOG_TITLE] = { "dialog_title", ROLE_DIALOG },
    [ROLE_DIALOG_LABEL] = { "dialog_label", ROLE_DIALOG },
    [ROLE_DIALOG_FOCUS] = { "dialog_focus", ROLE_CURSOR },
    [ROLE_INPUT] = { "input", ROLE_DIALOG_FOCUS },
    [ROLE_INPUT_SELECTED] = { "input_selected", ROLE_INPUT },
    [ROLE_ALERT] = { "alert", ROLE_DIALOG },
    [ROLE_ALERT_TITLE] = { "alert_title", ROLE_ALERT },
    [ROLE_ALERT_FOCUS] = { "alert_focus", ROLE_DIALOG_FOCUS },
    [ROLE_SHADOW] = { "shadow", ROLE_FAINT },
    [ROLE_HINT] = { "hint", ROLE_PANEL },
    [ROLE_SUCCESS] = { "success", ROLE_HINT },
    [ROLE_WARNING] = { "warning", ROLE_HINT },
    [ROLE_PROGRESS] = { "progress", ROLE_HINT },
    [ROLE_KEY_NUMBER] = { "key_number", ROLE_HINT },
    [ROLE_KEY_LABEL] = { "key_label", ROLE_CURSOR },
};

/* A theme that is being read: its colours are not yet those of the terminal. */
struct draft {
    struct theme theme;
    bool given[ROLE_COUNT];
    bool given_for_8[ROLE_COUNT];
    enum colour_depth depth;
    int nesting;
    const char *file_theme; /* the name of the user's theme that is being read, or NULL */
    struct lines *mistakes;
};

static bool parse_colour(const char *word, int32_t *out)
{
    static const char *const names[] = { "black", "red",     "green", "yellow",
                                         "blue",  "magenta", "cyan",  "white" };
    const bool bright = strncasecmp(word, "bright", 6) == 0;
    const char *plain = bright ? word + 6 + strspn(word + 6, "-_") : word;
    for (size_t i = 0; i < ARRAY_LEN(names); i++) {
        if (strcasecmp(plain, names[i]) == 0) {
            *out = (int32_t)i + (bright ? BRIGHT : 0);
            return true;
        }
    }
    uint32_t index = 0;
    if (text_has_word("default", word))
        *out = COLOUR_DEFAULT;
    else if (text_has_word("grey gray", word))
        *out = BRIGHT;
    else if (text_to_number(word, &index) && index <= UINT8_MAX)
        *out = (int32_t)index;
    else if (word[0] == '#' && strlen(word) == 7 && strspn(word + 1, "0123456789abcdefABCDEF") == 6)
        *out = RGB_FLAG | (int32_t)strtol(word + 1, NULL, 16);
    else
        return false;
    return true;
}

static uint32_t parse_attribute(const char *word)
{
    static const char *const names[] = { "bold", "underline", "reverse", "dim" };
    for (size_t i = 0; i < ARRAY_LEN(names); i++) {
        if (strcasecmp(word, names[i]) == 0)
            return 1U << i;
    }
    return 0;
}

/* [FOREGROUND] [on BACKGROUND] [ATTRIBUTE...] */
static enum dx_status parse_style(const char *value, struct style *out, struct dx_error *err)
{
    struct style style = { COLOUR_INHERITED, COLOUR_INHERITED, 0 };
    int32_t *colour = &style.foreground;
    char words[256];
    char *rest = NULL;
    text_copy(words, sizeof words, value);
    for (char *word = strtok_r(words, " \t", &rest); word; word = strtok_r(NULL, " \t", &rest)) {
        if (strcasecmp(word, "on") == 0)
            colour = &style.background;
        else if (parse_attribute(word) != 0)
            style.attributes |= parse_attribute(word);
        else if (*colour != COLOUR_INHERITED)
            return DX_FAIL(err, DX_ERR_FORMAT, "expected \"on\" or an attribute, not \"%s\"", word);
        else if (!parse_colour(word, colour))
            return DX_FAIL(err, DX_ERR_FORMAT, "\"%s\" is not a colour or an attribute", word);
    }
    if (*colour == COLOUR_INHERITED && colour == &style.background)
        return DX_FAIL(err, DX_ERR_FORMAT, "a colour must follow \"on\"");
    *out = style;
    return DX_OK;
}

static enum dx_status take_style(struct draft *draft, const struct ini_entry *entry, bool for_8,
                                 struct dx_error *err)
{
    size_t role = 0;
    while (role < ROLE_COUNT && strcmp(roles[role].name, entry->name) != 0)
        role++;
    if (role == ROLE_COUNT)
        return DX_FAIL(err, DX_ERR_FORMAT, "there is no role \"%s\"", entry->name);
    struct style style;
    DX_TRY(parse_style(entry->value, &style, err));
    if (for_8 ? draft->depth == COLOURS_8 : !draft->given_for_8[role]) {
        draft->theme.styles[role] = style;
        draft->given[role] = true;
        draft->given_for_8[role] = for_8;
    }
    return DX_OK;
}

static bool read_theme(struct draft *draft, const char *name);

static enum dx_status take_base(struct draft *draft, const char *name, struct dx_error *err)
{
    for (size_t role = 0; role < ROLE_COUNT; role++) {
        if (draft->given[role])
            return DX_FAIL(err, DX_ERR_FORMAT, "based_on must come before the colours");
    }
    if (draft->nesting == DEEPEST_BASE)
        return DX_FAIL(err, DX_ERR_FORMAT, "these themes are based on each other");
    char description[sizeof draft->theme.description];
    text_copy(description, sizeof description, draft->theme.description);
    draft->nesting++;
    const bool found = read_theme(draft, name);
    draft->nesting--;
    text_copy(draft->theme.description, sizeof description, description);
    memset(draft->given_for_8, 0, sizeof draft->given_for_8);
    return found ? DX_OK : DX_FAIL(err, DX_ERR_NOT_FOUND, "there is no theme \"%s\"", name);
}

static enum dx_status take_entry(void *context, const struct ini_entry *entry, struct dx_error *err)
{
    struct draft *draft = context;
    if (text_has_word("colours colors", entry->section))
        return take_style(draft, entry, false, err);
    if (text_has_word("8_colours 8_colors", entry->section))
        return take_style(draft, entry, true, err);
    if (strcmp(entry->section, "theme") != 0)
        return DX_FAIL(err, DX_ERR_FORMAT, "%s is not under [theme], [colours] or [8 colours]",
                       entry->name);
    if (strcmp(entry->name, "based_on") == 0)
        return take_base(draft, entry->value, err);
    if (strcmp(entry->name, "ascii_icons") == 0)
        return ini_switch(entry, &draft->theme.ascii_icons, err);
    if (strcmp(entry->name, "description") != 0)
        return DX_FAIL(err, DX_ERR_FORMAT, "a theme has no setting \"%s\"", entry->name);
    text_printable(entry->value, draft->theme.description, sizeof draft->theme.description);
    return DX_OK;
}

static int is_theme_file(const struct dirent *file)
{
    return file->d_name[0] != '.' && strcasecmp(path_extension(file->d_name), "ini") == 0;
}

/* Adds the path and the name of each of the user's themes. */
bool theme_folder(char out[PATH_MAX])
{
    char config[PATH_MAX];
    return path_user_folder(USER_CONFIG, config) && path_join(config, "themes", out);
}

/* Looks for the file of the user's theme `wanted`, and on the way adds the names that are not yet
 * in `names`. Either may be NULL. */
static bool find_user_theme(const char *wanted, char path[PATH_MAX], struct lines *names)
{
    char folder[PATH_MAX];
    struct dirent **files = NULL;
    const int count = theme_folder(folder) ? scandir(folder, &files, is_theme_file, alphasort) : 0;
    bool found = false;
    for (int i = 0; i < count; i++) {
        const char *file = files[i]->d_name;
        char name[THEME_NAME_SIZE];
        text_format(name, sizeof name, "%.*s", (int)(strlen(file) - strlen(".ini")), file);
        if (names && !lines_have(names, name))
            lines_add(names, "%s", name);
        if (wanted && !found && strcasecmp(name, wanted) == 0)
            found = path_join(folder, file, path);
        free(files[i]);
    }
    free(files);
    return found;
}

/* The user's "dark" may be based on the built-in one. */
static bool read_theme(struct draft *draft, const char *name)
{
    const char *outer = draft->file_theme;
    char path[PATH_MAX];
    if ((!outer || strcasecmp(outer, name) != 0) && find_user_theme(name, path, NULL)) {
        draft->file_theme = name;
        ini_read_file(path, take_entry, draft, draft->mistakes);
        draft->file_theme = outer;
        return true;
    }
    for (size_t i = 0; i < ARRAY_LEN(built_ins); i++) {
        if (strcasecmp(built_ins[i].name, name) == 0) {
            ini_read(built_ins[i].text, name, take_entry, draft, draft->mistakes);
            return true;
        }
    }
    return false;
}

static uint32_t rgb_of(int32_t colour)
{
    return colour & RGB_FLAG ? (uint32_t)colour & 0xFFFFFF : colour_of_index((uint8_t)colour);
}

static int32_t terminal_colour(int32_t colour, enum colour_depth depth)
{
    if (colour < 0 || depth == COLOURS_NONE)
        return COLOUR_DEFAULT;
    if (colour < BRIGHT || (depth == COLOURS_256 && colour <= UINT8_MAX))
        return colour;
    if (depth == COLOURS_8 && colour < 2 * BRIGHT)
        return colour - BRIGHT;
    return colour_nearest(rgb_of(colour), depth);
}

static struct style terminal_style(struct style written, enum colour_depth depth)
{
    struct style style = { terminal_colour(written.foreground, depth),
                           terminal_colour(written.background, depth), written.attributes };
    if (depth != COLOURS_8)
        return style;
    if (written.foreground >= BRIGHT && written.foreground < 2 * BRIGHT)
        style.attributes |= STYLE_BOLD;
    else if (style.foreground == style.background && style.foreground != COLOUR_DEFAULT)
        style.foreground = style.background == ANSI_WHITE ? 0 : ANSI_WHITE;
    return style;
}

static void inherit(struct draft *draft, size_t role)
{
    static const struct style plain = { COLOUR_DEFAULT, COLOUR_DEFAULT, 0 };
    struct style *style = &draft->theme.styles[role];
    const struct style *parent =
        role == ROLE_PANEL ? &plain : &draft->theme.styles[roles[role].parent];
    if (!draft->given[role]) {
        *style = *parent;
        /* A theme that leaves the cursor out still gets a visible one. */
        if (role == ROLE_CURSOR)
            style->attributes ^= STYLE_REVERSE;
    }
    if (style->foreground == COLOUR_INHERITED)
        style->foreground = parent->foreground;
    if (style->background == COLOUR_INHERITED)
        style->background = parent->background;
}

bool theme_load(const char *name, enum colour_depth depth, struct theme *out,
                struct lines *mistakes)
{
    struct draft draft = { .depth = depth, .mistakes = mistakes };
    if (!read_theme(&draft, name))
        return false;
    text_copy(draft.theme.name, sizeof draft.theme.name, name);
    for (size_t role = 0; role < ROLE_COUNT; role++)
        inherit(&draft, role);
    for (size_t role = 0; role < ROLE_COUNT; role++)
        draft.theme.styles[role] = terminal_style(draft.theme.styles[role], depth);
    *out = draft.theme;
    return true;
}

void theme_names(struct lines *out)
{
    for (size_t i = 0; i < ARRAY_LEN(built_ins); i++)
        lines_add(out, "%s", built_ins[i].name);
    find_user_theme(NULL, NULL, out);
}
