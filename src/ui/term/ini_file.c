#include "ini_file.h"

#include <ctype.h>
#include <iconv.h>
#include <ini.h>
#include <string.h>

#include "dexc/base/file.h"
#include "dexc/base/text.h"

enum { INI_SIZE_LIMIT = 1024 * 1024, NAME_SIZE = 64, LINE_SIZE = INI_MAX_LINE - 3 };

/* UTF-16 shows by its mark or, since a file begins with ASCII, by a zero byte. NULL otherwise. */
static const char *wide_encoding(struct bytes raw)
{
    if (raw.size < 2)
        return NULL;
    if (get_le16(raw.data) == 0xFEFF || (raw.data[0] != 0 && raw.data[1] == 0))
        return "UTF-16LE";
    if (get_be16(raw.data) == 0xFEFF || (raw.data[0] == 0 && raw.data[1] != 0))
        return "UTF-16BE";
    return NULL;
}

/* `out` is zeroed, and has room for any result. */
static bool decode_file(struct bytes raw, char *out, size_t size)
{
    const char *encoding = wide_encoding(raw);
    if (!encoding) {
        text_decode_lines(raw, TEXT_UTF8_OR_CP1252, out, size);
        return raw.size == 0 || strnlen((const char *)raw.data, raw.size) + 1 >= raw.size;
    }
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return false;
    char *from = (char *)raw.data;
    const bool whole = iconv(converter, &from, &raw.size, &out, &size) == 0;
    iconv_close(converter);
    return whole;
}

/* Leaves out byte-order marks and zero-width spaces, and makes other spaces and line ends plain. */
static void append_plain(struct buffer *out, const char *text)
{
    static const char *const swaps[][2] = {
        { "\r\n", "\n" }, { "\r", "\n" }, { "\uFEFF", "" }, { "\u200B", "" }, { "\u00A0", " " },
    };
    while (*text != '\0') {
        size_t i = 0;
        while (i < ARRAY_LEN(swaps) && !text_starts_with(text, swaps[i][0]))
            i++;
        if (i < ARRAY_LEN(swaps)) {
            buffer_printf(out, "%s", swaps[i][1]);
            text += strlen(swaps[i][0]);
        } else {
            buffer_append(out, text++, 1);
        }
    }
}

/* Appends the file as UTF-8 with plain line ends. */
static enum dx_status load(const char *path, struct buffer *out, struct dx_error *err)
{
    DX_AUTO(buffer) raw = { 0 };
    DX_AUTO(buffer) decoded = { 0 };
    DX_TRY(file_read(path, &raw, err));
    const size_t size = DX_MIN(raw.size, INI_SIZE_LIMIT) * 3 + 1;
    char *text = (char *)buffer_extend(&decoded, size);
    if (!text)
        return DX_NO_MEMORY(err);
    if (raw.size > INI_SIZE_LIMIT || !decode_file(buffer_bytes(&raw), text, size))
        return DX_FAIL(err, DX_ERR_FORMAT, "%s is not a text file of settings", path);
    append_plain(out, text);
    return buffer_status(out, err);
}

struct reading {
    ini_callback *take;
    void *context;
    char section[NAME_SIZE];
    int line;
    struct dx_error err;
};

static void trim(char *text)
{
    size_t length = strlen(text);
    while (length > 0 && isspace((unsigned char)text[length - 1]))
        length--;
    text[length] = '\0';
    text_copy(text, length + 1, text + strspn(text, " \t"));
}

static void fold_name(const char *name, char out[NAME_SIZE])
{
    text_copy(out, NAME_SIZE, name);
    trim(out);
    for (char *c = out; *c != '\0'; c++)
        *c = (char)(*c == '-' || *c == ' ' ? '_' : tolower((unsigned char)*c));
}

/* A colour begins with '#' too, so that starts a comment only when a space follows. */
static void bare_value(char *value)
{
    for (char *c = value; *c != '\0'; c++) {
        if (isspace((unsigned char)c[0]) && c[1] == '#' && (c[2] == ' ' || c[2] == '\0')) {
            *c = '\0';
            break;
        }
    }
    trim(value);
    const size_t length = strlen(value);
    if (length >= 2 && strchr("\"'", value[0]) && value[length - 1] == value[0]) {
        value[length - 1] = '\0';
        text_copy(value, length, value + 1);
    }
}

static int on_entry(void *context, const char *section, const char *name, const char *value)
{
    struct reading *reading = context;
    if (section[0] != '\0') {
        fold_name(section, reading->section);
        return 1;
    }
    char folded[NAME_SIZE];
    char bare[LINE_SIZE];
    fold_name(name, folded);
    text_copy(bare, sizeof bare, value ? value : "");
    bare_value(bare);
    const struct ini_entry entry = { reading->section, folded, bare, reading->line };
    return reading->take(reading->context, &entry, &reading->err) == DX_OK;
}

/* inih gets a line at a time, since it names only the first mistake and takes indentation for a
 * continuation. It tells of a section only with an entry, so one is added. */
static bool read_line(struct reading *reading, const char *text, size_t length)
{
    const size_t indent = strspn(text, " \t");
    if (indent >= length || text[indent] == ';' || text[indent] == '#')
        return true;
    while (isspace((unsigned char)text[length - 1]) && length > indent + 1)
        length--;
    char line[LINE_SIZE + 8];
    text_format(line, LINE_SIZE, "%.*s", (int)(length - indent), text + indent);
    if (length - indent >= LINE_SIZE && !strstr(line, " ;") && !strstr(line, " # ")) {
        dx_error_set(&reading->err, DX_ERR_FORMAT, "the line is too long");
        return false;
    }
    /* A Japanese keyboard types full-width letters. */
    text_normalise(line, LINE_SIZE);
    if (line[0] == '[')
        text_copy(line + strlen(line), sizeof line - strlen(line), "\nx=");
    dx_error_set(&reading->err, DX_ERR_FORMAT, "expected [section] or name = value");
    return ini_parse_string(line, on_entry, reading) == 0;
}

void ini_read(const char *text, const char *origin, ini_callback *take, void *context,
              struct lines *mistakes)
{
    struct reading reading = { .take = take, .context = context };
    while (*text != '\0') {
        const size_t length = strcspn(text, "\n");
        reading.line++;
        if (!read_line(&reading, text, length))
            lines_add(mistakes, "%s, line %d: %s", origin, reading.line, reading.err.message);
        text += length + (text[length] == '\n');
    }
}

void ini_read_file(const char *path, ini_callback *take, void *context, struct lines *mistakes)
{
    DX_AUTO(buffer) text = { 0 };
    struct dx_error err;
    if (load(path, &text, &err) == DX_OK)
        ini_read(buffer_text(&text), path, take, context, mistakes);
    else
        lines_add(mistakes, "%s", err.message);
}

struct search {
    const char *section;
    const char *name;
    int line;         /* of the entry */
    int section_line; /* of the last entry in its section */
};

static enum dx_status find_entry(void *context, const struct ini_entry *entry, struct dx_error *err)
{
    struct search *search = context;
    (void)err;
    if (strcmp(entry->section, search->section) == 0) {
        search->section_line = entry->line;
        if (strcmp(entry->name, search->name) == 0)
            search->line = entry->line;
    }
    return DX_OK;
}

static void rewrite(const char *text, struct search *search, const char *value, struct buffer *out)
{
    ini_read(text, "", find_entry, search, NULL);
    const int after = search->line != 0 ? search->line : search->section_line;
    for (int line = 1; *text != '\0'; line++) {
        const size_t length = strcspn(text, "\n");
        if (line != search->line)
            buffer_printf(out, "%.*s\n", (int)length, text);
        if (line == after)
            buffer_printf(out, "%s = %s\n", search->name, value);
        text += length + (text[length] == '\n');
    }
    if (after == 0) {
        buffer_printf(out, "%s[%s]\n%s = %s\n", out->size > 0 ? "\n" : "", search->section,
                      search->name, value);
    }
}

enum dx_status ini_store(const char *path, const char *section, const char *name, const char *value,
                         struct dx_error *err)
{
    DX_AUTO(buffer) before = { 0 };
    DX_AUTO(buffer) after = { 0 };
    char folder[PATH_MAX];
    path_parent(path, folder);
    DX_TRY(file_exists(path) ? load(path, &before, err) : folder_create(folder, err));
    rewrite(buffer_text(&before), &(struct search){ .section = section, .name = name }, value,
            &after);
    DX_TRY(buffer_status(&after, err));
    return file_store(path, buffer_bytes(&after), FILE_REPLACE, err);
}

enum dx_status ini_switch(const struct ini_entry *entry, bool *out, struct dx_error *err)
{
    const bool on = text_has_word("yes on true 1", entry->value);
    if (!on && !text_has_word("no off false 0", entry->value))
        return DX_FAIL(err, DX_ERR_FORMAT, "%s is yes or no, not \"%s\"", entry->name,
                       entry->value);
    *out = on;
    return DX_OK;
}
