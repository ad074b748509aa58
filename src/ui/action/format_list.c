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

void format_list_add(struct form *form, const char *name, const char *title, const char *extensions)
{
    const struct phrase row =
        phrase("%s%s\t%s", extensions[0] != '\0' ? "." : "", first_word(extensions).text, title);
    dialog_add_row(&form->dialog, 0, phrase("%s %s", name, extensions).text, row.text);
}

void format_list_add_cards(struct form *form, const struct card_type *type)
{
    for (size_t i = 0; card_format_at(i); i++) {
        const struct card_format *format = card_format_at(i);
        const char *console = type ? "" : format->type->console;
        if (!type || format->type == type)
            format_list_add(form, format->name, phrase("%s\t%s", format->title, console).text,
                            format->extensions);
    }
}

void format_list_add_images(struct form *form)
{
    for (size_t i = 0; driver_at(i); i++) {
        const char *words = driver_at(i)->file_formats;
        for (; words && words[0] != '\0'; words = extensions_of(words)) {
            const struct phrase word = first_word(words);
            format_list_add(form, word.text, driver_at(i)->title, word.text);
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

void format_list_follow(struct ui *ui, struct form *form)
{
    (void)ui;
    struct text_field *field = &dialog_widget(&form->dialog, ID_PATH)->field;
    const char *extensions = extensions_of(dialog_choice(&form->dialog).value);
    if (form->number != form->dialog.scroll.cursor)
        set_extension(field, first_word(extensions).text);
    const char *typed = path_extension(field->text);
    for (size_t i = 0; i < form->dialog.rows.count && !text_has_word(extensions, typed); i++) {
        if (text_has_word(extensions_of(form->dialog.rows.items[i].value), typed)) {
            form->dialog.scroll.cursor = i;
            break;
        }
    }
    form->number = (uint32_t)form->dialog.scroll.cursor;
}

struct phrase format_list_choice(const struct form *form)
{
    return first_word(dialog_choice(&form->dialog).value);
}
