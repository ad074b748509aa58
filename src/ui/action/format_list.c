#include "format_list.h"

#include <string.h>

#include "dexc/base/text.h"
#include "dexc/card/format.h"
#include "dexc/console/console.h"
#include "dexc/device/driver.h"

static struct phrase first_word(const char *words)
{
    return phrase("%.*s", (int)strcspn(words, " "), words);
}

/* A row's value is the format's name and then its extensions. */
static const char *extensions_of(const char *value)
{
    value += strcspn(value, " ");
    return value + (*value == ' ');
}

void format_list_add(struct dialog *dialog, const char *name, const char *title,
                     const char *extensions)
{
    const struct phrase row =
        phrase("%s%s\t%s", extensions[0] != '\0' ? "." : "", first_word(extensions).text, title);
    dialog_add_row(dialog, phrase("%s %s", name, extensions).text, row.text);
}

void format_list_add_cards(struct dialog *dialog, const struct card_type *type)
{
    for (size_t i = 0; card_format_at(i); i++) {
        const struct card_format *format = card_format_at(i);
        const char *console = type ? "" : format->type->console;
        if (!type || format->type == type)
            format_list_add(dialog, format->name, phrase("%s\t%s", format->title, console).text,
                            format->extensions);
    }
}

void format_list_add_images(struct dialog *dialog)
{
    for (size_t i = 0; driver_at(i); i++) {
        const char *words = driver_at(i)->file_formats;
        for (; words && words[0] != '\0'; words = extensions_of(words)) {
            const struct phrase word = first_word(words);
            format_list_add(dialog, word.text, driver_at(i)->title, word.text);
        }
    }
}

static void set_extension(struct text_field *field, const char *extension)
{
    const char *old = path_extension(field->text);
    const size_t stem = strlen(field->text) - (old[0] != '\0' ? strlen(old) + 1 : 0);
    text_format(field->text + stem, sizeof field->text - stem, ".%s", extension);
    field->caret = strlen(field->text);
}

void format_list_follow(struct dialog *dialog, const char *path_label)
{
    struct text_field *field = &dialog_widget(dialog, path_label)->field;
    const char *extensions = extensions_of(dialog_choice(dialog));
    if (dialog->number != dialog->scroll.cursor)
        set_extension(field, first_word(extensions).text);
    const char *typed = path_extension(field->text);
    for (size_t i = 0; i < dialog->rows.count && !text_has_word(extensions, typed); i++) {
        if (text_has_word(extensions_of(dialog->rows.items[i].value), typed)) {
            dialog->scroll.cursor = i;
            break;
        }
    }
    dialog->number = (uint32_t)dialog->scroll.cursor;
}

struct phrase format_list_choice(const struct dialog *dialog)
{
    return first_word(dialog_choice(dialog));
}
